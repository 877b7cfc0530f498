"""Small fields for the JUnit tests, with what netCDF4, xarray and cftime read from them.

Run it with the folder to write: java/formats/src/test/resources/fields.
"""

import shutil
import sys
import tempfile
import warnings
from pathlib import Path

import cftime
import h5py
import netCDF4
import numpy as np
import xarray

CLASSIC = "NETCDF3_CLASSIC"
NORTH, EAST = {"units": "degrees_north"}, {"units": "degrees_east"}
# The stored type, eight stored values, and the attributes.
MEANINGS = {
    "range": ("f4", [-3, -2.1, 0, 1, 35.1, 35.2, 1e9, 7], {"valid_range": np.float32([-2.1, 35.1])}),
    "least": ("f8", [-1, 0, 1, 2, 3, -1e-9, 5, 6], {"valid_min": 0.0}),
    "most": ("i4", [-1, 0, 1, 2, 3, 4, 5, 6], {"valid_max": np.int32(4)}),
    "packed": ("i2", [-9, -8, 0, 2, 8, 9, 5, 6], {"valid_range": np.int16([-8, 8]), "scale_factor": 0.5}),
    "unsigned": ("i1", [-1, -6, -7, 0, 1, 127, -128, 6], {"_Unsigned": "true", "valid_range": np.int8([1, -6])}),
    "too_wide": ("i1", [-100, -6, -7, 0, 1, 127, 100, 6], {"valid_range": np.int16([0, 255])}),
}
TIMES = [
    ("hours since 1-1-1 00:00:0.0", "standard", [17067072, 17522904.5, 0]),
    ("days since 0001-01-01", "proleptic_gregorian", [0, 730119.25, 59]),
    ("days since 1582-10-04", "gregorian", [0, 1, -400]),
    ("days since 1850-01-01", "noleap", [58.5, 59, 60224]),
    ("days since 0000-01-01", "365_day", [0, 365, 73000]),
    ("days since 1900-02-30", "360_day", [0, 1, -421]),
    ("months since 1960-01-01", "360_day", [0.5, 13, 600]),
    ("days since 2001-01-01", "all_leap", [59, 60, 366]),
    ("days since 1900-01-01", "julian", [59, 60, 36525]),
    ("seconds since 1992-10-08 15:15:42 -06:00", "standard", [0, 86400, -1]),
]


def add(file, name, dimensions, values, **attributes):
    for dimension, size in zip(dimensions, values.shape, strict=True):
        if dimension not in file.dimensions:
            file.createDimension(dimension, size)
    variable = file.createVariable(name, values.dtype, dimensions)
    variable[:] = values
    variable.setncatts(attributes)


def zipped(data, path, **options):
    with tempfile.TemporaryDirectory() as store:
        data.to_zarr(store, zarr_format=2, consolidated=False, **options)
        shutil.make_archive(path, "zip", store)
        return xarray.open_zarr(store, consolidated=False).load()


def meanings(folder):
    """Yields each file, variable and its values."""
    with netCDF4.Dataset(folder / "meanings.nc", "w", format=CLASSIC) as file:
        for name, (dtype, values, attributes) in MEANINGS.items():
            add(file, name, ("y", "x"), np.array(values, dtype).reshape(2, 4), **attributes)
        stored = np.int16([[-900, -800, 0, 5], [800, 801, 900, 1]])
        ncep = {"scale_factor": np.float32(0.25), "add_offset": np.float32(300), "valid_range": np.float32([100, 500])}
        add(file, "ncep", ("y", "x"), stored, **ncep)
    with netCDF4.Dataset(folder / "meanings.nc") as file:
        yield from (("meanings.nc", name, file[name][:].astype("f8").filled(np.nan)) for name in MEANINGS)
    yield "meanings.nc", "ncep", np.where(abs(stored) > 800, np.nan, stored / 4 + 300)

    values = np.array([[0, 1, 127, 128], [200, 255, 0, 7]])
    signed = xarray.Dataset({"signed": (("y", "x"), values.astype("u1"), {"_Unsigned": "false"})})
    data = signed.assign(real=(("y", "x"), values.astype("f4")), whole=(("y", "x"), values.astype("i4")))
    fills = {"real": {"_FillValue": 0.0}, "whole": {"_FillValue": 0}}
    yield from (("fills.zarr.zip", *item) for item in zipped(data, folder / "fills.zarr", encoding=fills).items())


def times(folder):
    """Yields each variable and its dates."""
    with netCDF4.Dataset(folder / "times.nc", "w", format=CLASSIC) as file:
        for number, (units, calendar, values) in enumerate(TIMES):
            add(file, f"t{number}", (f"t{number}",), np.float64(values), units=units, calendar=calendar)
            add(file, f"v{number}", (f"t{number}", "x"), np.ones((3, 2), "i1"))
            dates = cftime.num2date(values, units, calendar)
            yield f"v{number}", [date.isoformat().removesuffix("T00:00:00") for date in dates]


def axes(folder):
    """Each value is its position in the file."""
    values = np.arange(120, dtype="f4").reshape(2, 3, 4, 5)
    names = ("member", "time", "lat", "lon")
    coordinates = {name: np.arange(size, dtype="i4") for name, size in zip(names, values.shape, strict=True)}
    data = xarray.Dataset({"v": (names, values)}, coordinates)
    data.to_netcdf(folder / "axes-classic.nc", format=CLASSIC, unlimited_dims=["member"])
    data.to_netcdf(folder / "axes-4.nc")
    zipped(data, folder / "axes.zarr", encoding={"v": {"chunks": (2, 2, 3, 3)}})


def grids(folder):
    """One field, and the same as other programs would give it. That of `shifted` is another."""
    lat, lon = np.array([-60.1, 0, 33.3]), np.array([0.1, 90.1, 180.1, 270.1])
    field = xarray.DataArray(np.random.default_rng(0).random((5, 3, 4)), dims=("time", "lat", "lon"), name="v")
    plain = field.assign_coords(lat=("lat", lat, NORTH), lon=("lon", lon, EAST))
    north, east = (mesh.copy() for mesh in np.meshgrid(lat, lon, indexing="ij"))
    cells = ("j", "i")
    curved = field.rename(lat="j", lon="i").assign_coords(a=(cells, north, NORTH), b=(cells, east, EAST))
    each_time = [np.broadcast_to(mesh, field.shape).astype("f4") for mesh in (north, east)]
    radians = {"units": "radian"}
    guises = {
        "plain": plain,
        "renamed": plain.rename(lat="y", lon="x")[:, ::-1, ::-1],
        "turned": plain.transpose("time", "lon", "lat"),
        "rounded": plain.assign_coords(lat=lat.astype("f4").astype("f8"), lon=lon.astype("f4").astype("f8")),
        "western": plain.assign_coords(lon=("lon", (lon + 180) % 360 - 180, EAST)).sortby("lon"),
        "curved": curved[:, ::-1].roll(i=1, roll_coords=True),
        "indexed": curved.rename(j="lat", i="lon").assign_coords(lat=np.int32([1, 2, 3])),
        "wrf": curved.drop_vars(["a", "b"]).assign_coords(
            XLAT=(curved.dims, each_time[0], {"units": "degree_north"}),
            XLONG=(curved.dims, each_time[1], {"units": "degree_east"}),
        ),
        "mesh": xarray.DataArray(field.values.reshape(5, 12)[:, ::-1], dims=("time", "ncells"), name="v").assign_coords(
            clat=("ncells", np.radians(north).ravel()[::-1], radians),
            clon=("ncells", np.radians(east).ravel()[::-1], radians),
        ),
        "shifted": plain.assign_coords(lon=("lon", lon + [0, 0, 0, 1], EAST)),
    }
    for name, guise in guises.items():
        guise.to_netcdf(folder / f"grid-{name}.nc", format=CLASSIC)


def neighbours(folder):
    """A matrix beside what jHDF does not read."""
    with h5py.File(folder / "neighbours.h5", "w") as file:
        file["a"] = np.arange(6.0).reshape(3, 2)
        layout = h5py.VirtualLayout((3, 2), "f8")
        layout[:] = h5py.VirtualSource(".", "a", (3, 2))
        file.create_virtual_dataset("virtual", layout)
        file.create_dataset("outside", (3, 2), "f8", external=[("absent.bin", 0, 48)])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    target = Path(sys.argv[1])
    read = [(file, name, np.ravel(values).astype("f8")) for file, name, values in meanings(target)]
    lines = [f"{file},{name},{' '.join(map(str, values)).replace('nan', 'NaN')}\n" for file, name, values in read]
    (target / "values.csv").write_text("".join(lines))
    (target / "dates.csv").write_text("".join(f"{name},{' '.join(dates)}\n" for name, dates in times(target)))
    axes(target)
    grids(target)
    neighbours(target)
