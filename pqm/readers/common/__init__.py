"""What every reader shares: decoding, labels, size limits and assembling a network."""
