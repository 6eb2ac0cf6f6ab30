"""Solving on a Dask cluster: what `zerogap.solve(model, client=client)` runs."""

from zerogap.interop.extras import extra

with extra("dask"):
    from zerogap.interop.cluster.coordinator import connect, minimise_on_cluster

__all__ = ["connect", "minimise_on_cluster"]
