"""Reading cut lists and stock lists: bytes > table > columns > job."""
