"""From an understanding, a stock list and the settings to a job."""
