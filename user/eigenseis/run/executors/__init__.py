"""Where blocks are computed: on threads, in forked processes, or on a Dask cluster."""
