"""Result files of every kind: reading them without trust, and writing them whole."""
