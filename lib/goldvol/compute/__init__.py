"""Running costly work: in parallel, on a cluster, and only once."""
