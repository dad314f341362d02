from observatory.methods.count_picks.files import write
from observatory.methods.count_picks.run import run
from observatory.methods.count_picks.settings import CountSettings

from locator.messages import Message
from observatory.methods.base import Method

METHOD = Method(
    name="count-picks",
    title=Message("Count picks"),
    description=Message("Count each event's picks within a period."),
    settings=CountSettings,
    run=run,
    takes_model=False,
    needs_model=False,
    locates=False,
    labels={"counted": Message("Picks counted")},
    files=("counts.csv",),
    write=write,
)
