"""3D models in netCDF 3 or 4, laid out as in EarthScope's Earth Model Collaboration."""

import io
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catalog.errors import InputError, UnrecognisedError
from catalog.formats.parsing.source import Source
from catalog.records import Note, Record
from locator.arrays import Floats
from locator.messages import Message
from locator.traveltime import GridModel

_AXES = (("depth", "z", "dep"), ("latitude", "lat"), ("longitude", "lon", "long"))
_VELOCITIES = {"vp": ("vp", "vpv", "p_velocity"), "vs": ("vs", "vsv", "s_velocity")}


class _Variable(NamedTuple):
    dimensions: tuple[str, ...]
    data: Any
    attributes: Mapping[str, Any]

    def text(self, name: str) -> str:
        return _text(self.attributes.get(name, ""))

    def values(self) -> Floats:
        raw = np.asarray(self.data[...])
        values = raw.astype(float)
        for name in ("_FillValue", "missing_value"):
            if name in self.attributes:
                values[np.isin(raw, np.asarray(self.attributes[name]).astype(raw.dtype))] = np.nan
        values[np.abs(values) > 1e30] = np.nan
        values = (
            values * np.ravel(self.attributes.get("scale_factor", 1))[0]
            + np.ravel(self.attributes.get("add_offset", 0))[0]
        )
        unit = self.text("units").replace("/", " ").replace(".", " ").partition(" ")[0]
        return values / 1000 if unit in ("m", "meter", "meters", "metre", "metres") else values


def _text(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip().lower()


def recognise(source: Source) -> bool:
    return source.head.startswith((b"CDF\x01", b"CDF\x02", b"\x89HDF"))


def _open(source: Source) -> tuple[dict[str, _Variable], Mapping[str, Any]]:
    stream = io.BytesIO(source.stream().read())
    if source.head.startswith(b"CDF"):
        from scipy.io import netcdf_file

        file = netcdf_file(stream, mmap=False)
        return {
            name.lower(): _Variable(variable.dimensions, variable.data, variable._attributes)
            for name, variable in file.variables.items()
        }, file._attributes
    import h5py

    file = h5py.File(stream)
    # Links of other kinds could lead to another file's data.
    own = (name for name in file if isinstance(file.get(name, getlink=True), h5py.HardLink))
    datasets = {
        name: file[name]
        for name in own
        if isinstance(file[name], h5py.Dataset) and not (file[name].external or file[name].is_virtual)
    }
    return {
        name.lower(): _Variable(
            tuple(dim[0].name.strip("/") if len(dim) else name for dim in variable.dims), variable, variable.attrs
        )
        for name, variable in datasets.items()
    }, file.attrs


def read(source: Source) -> Iterator[Record]:
    from catalog.formats.parsing.grids import check_size, grid_records

    try:
        variables, attributes = _open(source)
        names = {key: next((name for name in aliases if name in variables), "") for key, aliases in _VELOCITIES.items()}
        axes = [next((variables[name] for name in aliases if name in variables), None) for aliases in _AXES]
        if not names["vp"] or not all(axes):
            raise UnrecognisedError(
                Message(
                    "a model needs vp on depth, latitude and longitude, but this holds {variables}",
                    variables=", ".join(variables),
                )
            )
        dimensions = [axis.dimensions[0] for axis in axes if axis]
        velocities = {}
        for key, name in names.items():
            if name:
                check_size(*variables[name].data.shape)
                if sorted(variables[name].dimensions) != sorted(dimensions):
                    raise InputError(
                        Message(
                            "{name} lies on {found}, and not on {expected}",
                            name=name,
                            found=", ".join(variables[name].dimensions),
                            expected=", ".join(dimensions),
                        )
                    )
                velocities[key] = (
                    variables[name]
                    .values()
                    .transpose([variables[name].dimensions.index(dimension) for dimension in dimensions])
                )
        coordinates = [-axis.values() if axis.text("positive") == "up" else axis.values() for axis in axes if axis]
        blocks = _text(attributes.get("interpolation", "")) == "blocks"
    except (ValueError, TypeError, KeyError, IndexError, OSError, MemoryError):
        raise InputError(Message("the netCDF is damaged or cut short")) from None
    yield from (
        Note(Message("{name} is taken as {key}", name=name, key=key))
        for key, name in names.items()
        if name not in ("", key)
    )
    yield from grid_records(source, coordinates, velocities, blocks)


def encode(model: GridModel, more: Mapping[str, NDArray[Any]] | None = None) -> bytes:
    """netCDF 3, with those of `more` that lie on the model's nodes."""
    from scipy.io import netcdf_file

    out = io.BytesIO()
    file = netcdf_file(out, "w", version=2)
    file.interpolation = "blocks" if model.blocks else "trilinear"
    names = [aliases[0] for aliases in _AXES]
    for name, axis, units in zip(names, model.axes, ("km", "degrees_north", "degrees_east"), strict=True):
        file.createDimension(name, len(axis))
        variable = file.createVariable(name, "d", (name,))
        variable[:] = axis
        variable.units = units
    file.variables["depth"].positive = "down"
    for name, velocities in (("vp", model.vp_km_s), ("vs", model.vs_km_s)):
        if velocities is not None:
            variable = file.createVariable(name, "f", names)
            variable[:] = velocities
            variable.units = "km.s-1"
    for name, values in (more or {}).items():
        if values.shape == model.vp_km_s.shape:
            file.createVariable(name, "f", names)[:] = values
    file.flush()
    return out.getvalue()
