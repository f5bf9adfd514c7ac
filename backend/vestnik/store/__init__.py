"""Tables, queries and the waveform archive. The caller owns the transaction."""
