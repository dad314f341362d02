"""The declaration of `relocate`."""

from locator.messages import Message
from observatory.methods.base import FileFlag, Method
from observatory.methods.relocate.files import write
from observatory.methods.relocate.run import preview, run, warm
from observatory.methods.relocate.settings import RelocateSettings

METHOD = Method(
    name="relocate",
    title=Message("Relocate"),
    description=Message("Relocate events relative to each other, by double differences."),
    settings=RelocateSettings,
    run=run,
    bytes_per_pick=2100,
    file_flags=(
        FileFlag("dt-cc", "correlation times", lambda read: any(each.correlated for each in read.differences)),
        FileFlag(
            "control", "a hypoDD.inp, whose schedule and model are followed", lambda read: "schedule" in read.settings
        ),
        FileFlag("pairing", "a ph2dt.inp", lambda read: "min_links" in read.settings),
    ),
    files=("events.csv", "relocated.reloc", "relocated.pha", "paired.dt.ct"),
    write=write,
    preview=preview,
    warm=warm,
    compiler="second",
    references=("Waldhauser and Ellsworth (2000)", "Tarantola and Valette (1982)"),
)
