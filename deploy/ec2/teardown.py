"""Removes what carries a cluster's tag, and nothing else."""

import re
from collections import Counter
from collections.abc import Collection

from errors import Failure, attempts, say

from ec2.aws import AwsError
from ec2.inventory import INSTANCE, KINDS, Inventory, Kind, state_of

# Refusals that pass by themselves: it is still in use, or is gone already.
PASSING = r"DependencyViolation|\w+\.?InUse|\w+\.(NotFound|Unknown)|IncorrectState"


def remove(inventory: Inventory, kind: Kind, names: list[str]) -> None:
    """One bad id would fail a whole request, so then they are tried one by one."""
    try:
        if kind is INSTANCE:
            inventory.aws.ec2("terminate-instances", InstanceIds=names)
        else:
            inventory.aws.ec2(f"delete-{kind.name}", **{kind.key: names[0]})
    except AwsError as error:
        if len(names) == 1 and not re.fullmatch(PASSING, error.code):
            raise
        for name in names if len(names) > 1 else []:
            remove(inventory, kind, [name])


def sweep(inventory: Inventory, kind: Kind, spared: Collection[str]) -> list[str]:
    """Asks for the removal of all that are listed, and returns their names."""
    found = [each for each in inventory.find(kind) if each[kind.key] not in spared]
    names = [each[kind.key] for each in found if state_of(each) != "shutting-down"]
    for batch in [names] if kind is INSTANCE and names else [[name] for name in names]:
        remove(inventory, kind, batch)
    return [each[kind.key] for each in found]


def tear_down(inventory: Inventory, spared: Collection[str] = ()) -> None:
    """Instances go first, since they bill and hold the rest. If any are `spared`, so is the rest.

    It ends only when EC2 lists nothing, and nothing that was asked for can still turn up.
    """
    removed: set[tuple[str, str]] = set()
    for _ in attempts(inventory.aws.patience):
        left: list[str] = []
        for kind in (INSTANCE,) if spared else KINDS:
            names = sweep(inventory, kind, spared)
            left += names
            removed |= {(kind.name, name) for name in names}
            if names and kind is INSTANCE:
                break
        if not left and inventory.awaited() in (None, *(kind for kind, _ in removed)):
            for name, count in sorted(Counter(kind for kind, _ in removed).items()):
                say(f"removed {count} {name.replace('-', ' ')}{'s' * (count > 1)}")
            inventory.record.put("awaited", None)
            return
    raise Failure(f"after {inventory.aws.patience:g} s, EC2 still lists {', '.join(left)}")
