"""What benchmark files say of their machines: the hardware, the conditions and the score."""
