"""Bytes > `tables` > an `understanding` > a job."""
