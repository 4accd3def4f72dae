"""What is done to a gas now and then must happen while the run is counting."""

from ..parameters import ParameterError
from ..runs.replica import Schedule


def refuse_idle_period(name: str, period: int, disks: int, schedule: Schedule) -> None:
    """The period is in collisions for each of a replica's disks."""
    if period * disks > schedule.steps:
        raise ParameterError(
            f"{name} = {period} is longer than a replica, which counts {schedule.steps / disks:.3g} "
            "collisions for each disk, so it would never act; lower it, or run for longer"
        )
