"""Solving on a Dask cluster: what `zerogap.solve(model, client=client)` runs."""

from zerogap.interop.extras import extra

with extra("dask"):
    from zerogap.interop.cluster.connection import connect
    from zerogap.interop.cluster.coordinator import minimise_on_cluster

__all__ = ["connect", "minimise_on_cluster"]
