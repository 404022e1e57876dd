"""sfeigfilt and sfeigmag: `paper` is Martins, Porsani and Silva, and `faults` goes beyond it."""
