"""The launchers of both MPI families, kept to this machine."""

import shutil

import pytest

OPEN_MPI_SETTINGS = (
    "OMPI_ALLOW_RUN_AS_ROOT=1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
    "OMPI_MCA_rmaps_base_oversubscribe=1",
    "OMPI_MCA_hwloc_base_binding_policy=none",
    "OMPI_MCA_btl_tcp_if_include=lo",
    "OMPI_MCA_oob_tcp_if_include=lo",
)
MPICH_SETTINGS = ("UCX_TLS=self,sm", "HYDRA_IFACE=lo")


@pytest.fixture(scope="session")
def mpirun(root):
    """The words that start ranks. With `supervised` they go through bin/dsvd-ranks, as the pipeline's do."""

    def words(family, ranks, supervised=False):
        launcher = shutil.which(f"mpirun.{family}")
        if launcher is None:
            pytest.skip(f"mpirun.{family} is not installed")
        start = [launcher, "-n", str(ranks)]
        if supervised:
            start = [str(root / "bin/dsvd-ranks"), *start, "--"]
        return ["env", *(OPEN_MPI_SETTINGS if family == "openmpi" else MPICH_SETTINGS), *start]

    return words
