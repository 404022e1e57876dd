"""What `eigenseis.proj` is made of."""
