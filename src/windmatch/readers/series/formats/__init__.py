"""What is special to each format of time series. `known.py` lists them; the general reader knows none."""
