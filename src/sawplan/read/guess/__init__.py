"""The one guesser finds a file's mapping, as far as the user and the exporters' profiles leave it open."""
