"""The warning that the C library's doubts become. Pickles of release 1.1.0 name this module."""


class DiffmimoWarning(UserWarning):
    """A setting that is legal but may not be meant, or a result that may be wrong.

    `warnings.simplefilter("error", diffmimo.DiffmimoWarning)` turns each into an exception.
    """
