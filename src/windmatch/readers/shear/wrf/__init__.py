"""Raw output of the Weather Research and Forecasting model."""
