"""What every reader shares: decoding, labels, size limits, extras and assembling a network."""
