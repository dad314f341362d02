import io
from dataclasses import replace

import h5py
import numpy as np
import pytest
from scipy.io import netcdf_file

from catalog.errors import InputError
from catalog.formats import netcdf, read_all
from catalog.formats.parsing.source import Options
from catalog.formats.tables.write import write_model
from catalog.records import ModelRecord
from catalog.store.velocity import model_record
from locator.traveltime import GridModel, P, S
from tests.support.projects import import_files
from tests.support.synthetic import displaced

VP = np.random.default_rng(0).uniform(4, 7, (3, 4, 5)).round(3)
MODEL = GridModel([-1, 2, 9], [-17.2, -17.1, -17, -16.5], [179.8, 179.9, 180, 180.1, 180.2], VP, (VP / 1.8).round(3))
ORIGIN = (61.0, -150.0)


def read(path, **options):
    return read_all([path], Options(**options)).models[0].velocities


def assert_same(found, wanted):
    for name in ("depth_km", "latitude", "longitude", "vp_km_s", "vs_km_s"):
        np.testing.assert_allclose(getattr(found, name), getattr(wanted, name), atol=1e-6)
    assert found.blocks == wanted.blocks


def speed(east_km, north_km, depth_km):
    return 5 + 0.02 * east_km - 0.01 * north_km + 0.05 * depth_km


@pytest.mark.parametrize("model", [MODEL, replace(MODEL, blocks=True)])
def test_our_netcdf_our_table_and_the_database_give_the_model_back(project, tmp_path, model):
    (tmp_path / "ours.nc").write_bytes(netcdf.encode(model))
    write_model(out := io.StringIO(), ModelRecord(name="", velocities=model))
    (tmp_path / "ours.csv").write_text(out.getvalue())
    import_files(project, tmp_path / "ours.nc")
    for found in (
        read(tmp_path / "ours.nc"),
        read(tmp_path / "ours.csv"),
        model_record(project.default_model).velocities,
    ):
        assert_same(found, model)
    assert import_files(project, tmp_path / "ours.nc").counts == {}


def test_netcdf_in_another_order_and_other_units_with_a_hole(tmp_path):
    with netcdf_file(tmp_path / "emc", "w") as file:
        for name, axis in (
            ("longitude", [179.8, 179.9, 180, -179.9, -179.8]),
            ("latitude", MODEL.latitude[::-1]),
            ("depth", 1000 * MODEL.depth_km),
        ):
            file.createDimension(name, len(axis))
            file.createVariable(name, "d", (name,))[:] = axis
        file.variables["depth"].units = "m"
        vp = file.createVariable("Vp", "f", ("longitude", "latitude", "depth"))
        vp[:], vp.units, vp.missing_value = 1000 * VP[:, ::-1].T, "m.s-1", 99999.0
        vp[0, 0, 0] = 99999.0
    contents = read_all([tmp_path / "emc"])
    found = contents.models[0].velocities
    np.testing.assert_allclose(found.vp_km_s[1:], VP[1:], atol=1e-6)
    assert (found.vs_km_s, found.depth_km.tolist(), 4 < found.vp_km_s[0, -1, 0] < 7) == (None, [-1, 2, 9], True)
    assert "1 node has no vp" in contents.notes[0]


def test_netcdf_4(tmp_path):
    with h5py.File(tmp_path / "emc4", "w") as file:
        file["vp"], file["vs"] = MODEL.vp_km_s, MODEL.vs_km_s
        for index, (name, axis) in enumerate(zip(("depth", "latitude", "longitude"), MODEL.axes, strict=True)):
            file[name] = axis
            file[name].make_scale(name)
            for field in ("vp", "vs"):
                file[field].dims[index].attach_scale(file[name])
    assert_same(read(tmp_path / "emc4"), MODEL)


def test_a_cut_netcdf_is_a_clean_error(tmp_path):
    (tmp_path / "cut.nc").write_bytes(netcdf.encode(MODEL)[:500])
    with pytest.raises(InputError, match=r"cut\.nc: the netCDF is damaged"):
        read(tmp_path / "cut.nc")


@pytest.mark.parametrize("anticlockwise_deg", [0, 30])
def test_a_simulps_model_with_x_to_the_west_and_full_columns(tmp_path, anticlockwise_deg):
    x, y, z = (
        np.array([-150.0, -100, -10, 0, 10, 20, 150]),
        np.array([-150.0, -20, -10, 0, 10, 20, 150]),
        np.array([-5.0, 0, 10, 40]),
    )
    west, up = np.meshgrid(x, y)
    turned = (-west + 1j * up) * np.exp(1j * np.radians(anticlockwise_deg))
    vp = np.array([3 + speed(turned.real, turned.imag, depth) for depth in z])
    lines = [
        " 1.0  7  7  4",
        *("".join(f"{value:6.1f}" for value in axis) for axis in (x, y, z)),
        "  2  2  2",
        "  0  0  0",
    ]
    lines += ["".join(f"{value:5.2f}" for value in row) for row in np.r_[vp, np.full_like(vp, 1.75)].reshape(-1, 7)]
    (tmp_path / "MOD").write_text("\n".join(lines))
    model = read(tmp_path / "MOD", grid_origin=f"61,-150,{anticlockwise_deg}")
    for place in ((7, -3, 4), (-8, 11, 25)):
        where = place[2], *displaced(ORIGIN, *place[:2])
        assert [model.sample(wave, *where).item() for wave in (P, S)] == pytest.approx(
            (3 + speed(*place)) / np.array([1, 1.75]), abs=0.01
        )
    with pytest.raises(InputError, match="--grid-origin"):
        read(tmp_path / "MOD")


@pytest.mark.parametrize(
    ("transform", "bearing_deg"),
    [
        ("SIMPLE LatOrig 61 LongOrig -150 RotCW 0", 0),
        ("LAMBERT RefEllipsoid WGS-84 LatOrig 61 LongOrig -150 FirstStdParal 60 SecondStdParal 62 RotCW 25", -25),
    ],
)
def test_a_nonlinloc_pair_of_grids(tmp_path, transform, bearing_deg):
    x, y, z = np.meshgrid(
        np.arange(-19.75, 20, 0.5), np.arange(-14.75, 15, 0.5), np.arange(-1.75, 10, 0.5), indexing="ij"
    )
    turned = (x + 1j * y) * np.exp(-1j * np.radians(bearing_deg))
    for wave, ratio in (("P", 1), ("S", 1.8)):
        (tmp_path / f"m.{wave}.mod.hdr").write_text(
            f"80 60 24  -20 -15 -2  0.5 0.5 0.5 SLOW_LEN FLOAT\nTRANSFORM  {transform}\n"
        )
        (0.5 * ratio / speed(turned.real, turned.imag, z)).astype("<f4").tofile(tmp_path / f"m.{wave}.mod.buf")
    [model] = read_all([tmp_path]).models
    assert (model.name, model.velocities.blocks) == ("m", True)
    for place in ((7, -3, 4.2), (-9, 6, 0.3)):
        where = place[2], *displaced(ORIGIN, *place[:2])
        assert [model.velocities.sample(wave, *where).item() for wave in (P, S)] == pytest.approx(
            speed(*place) / np.array([1, 1.8]), abs=0.02
        )
    (tmp_path / "m.P.mod.buf").unlink()
    with pytest.raises(InputError, match=r"its values are in m\.P\.mod\.buf"):
        read(tmp_path / "m.P.mod.hdr")


def test_nonlinloc_layers_with_gradients_stations_and_observations(tmp_path):
    (tmp_path / "run.in").write_text(
        "LAYER 0 4 0.1 2.3 0.05 2.7 0\nLAYER 10 6 0 3.5 0 2.7 0\nGTSRCE A LATLONDM 43 30 S 170 15 E 0.2 1.0\n"
    )
    (tmp_path / "picks.obs").write_text(
        "A ? Z i P U 20181130 2359 61.5 GAU 0.02 -1 -1 -1\n\n\nA ? ? ? S ? 20181201 0100 2 GAU 0.1 -1 -1 -1 0\n"
    )
    found = read_all([tmp_path])
    model, [station], (first, second) = found.models[0].velocities, found.stations, found.events
    assert (model.depth_km[:3], model.vp_km_s[:3], model.gradient) == ((0, 10, 10), (4, 5, 6), True)
    assert (station.latitude, station.longitude, station.elevation_m) == (-43.5, 170.25, 800)
    assert (first.picks[0].time_s % 86400, first.picks[0].polarity, second.id, second.picks[0].weight_code) == (
        1.5,
        "positive",
        "2",
        4,
    )
