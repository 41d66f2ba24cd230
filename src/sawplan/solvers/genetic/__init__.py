"""The two-stage genetic method of Ma Yingjun and Zhong Junjiang: see docs/method.md."""
