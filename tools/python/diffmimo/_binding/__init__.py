"""The binding to the C library, which the public modules are written on."""
