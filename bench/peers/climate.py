"""The way of xarray and xeofs from yearly files to EOFs: python -m bench.peers.climate FOLDER OUT."""

import sys
from pathlib import Path

import numpy as np
import xarray
import xeofs


def main(folder: Path, out: Path) -> None:
    region = {"lat": slice(-30, 60), "lon": slice(120, 290)}
    field = xarray.concat(
        [xarray.open_dataset(file).sst.sel(region).load() for file in sorted(folder.iterdir())], "time"
    )
    days = (field.time - field.time[0]).dt.days.astype("f4")
    # Months and trend are fitted together by taking the months from both.
    field, days = (some.groupby("time.month") - some.groupby("time.month").mean() for some in (field, days))
    field -= days * (xarray.dot(days, field, dim="time") / (days * days).sum())
    model = xeofs.single.EOF(n_modes=5, use_coslat=True).fit(field.drop_vars("month"), dim="time")
    np.save(out / "modes.npy", model.components())
    np.save(out / "scores.npy", model.scores())
    np.savetxt(out / "eigenvalues", model.explained_variance())


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
