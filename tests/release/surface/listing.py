"""The text form of a listing, and the rules by which one listing breaks the promises of another.

An item is a path of names and a list of facts. It is written on one line, indented under its parent:

    nido locate
      --out | takes one | required

Most facts are promises, which may be added and never withdrawn. Demands on the caller are the opposite: they may be
withdrawn or eased, and never added. They are `required`, `listed choices only`, and bounds such as `maximum 700`.
"""

REQUIRED = "required"
CHOICES_ONLY = "listed choices only"
LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
_INDENT = "  "
_SEPARATOR = " | "


def render(items):
    """Parents that are not items themselves get a line with no facts."""
    tree = {}
    for path, facts in items:
        for length in range(1, len(path) + 1):
            tree.setdefault(path[:length], {})
        tree[path] |= dict.fromkeys(facts)
    lines = (_INDENT * (len(path) - 1) + _SEPARATOR.join([path[-1], *tree[path]]) for path in sorted(tree))
    return "".join(f"{line}\n" for line in lines)


def parse(text):
    items, path = {}, ()
    for line in text.splitlines():
        name, *facts = line.lstrip().split(_SEPARATOR)
        depth = (len(line) - len(line.lstrip())) // len(_INDENT)
        path = (*path[:depth], name)
        items[path] = facts
    return items


def breaks(released_text, current_text):
    """A sentence for each way in which a program written against the release could stop working."""
    released, current = parse(released_text), parse(current_text)
    found = []
    for path, facts in released.items():
        if path in current:
            lost = [fact for fact in facts if not _is_demand(fact) and fact not in current[path]]
            added = [fact for fact in current[path] if _is_demand(fact) and not _was_demanded(fact, facts)]
            found += [f"{_name(path)} has lost '{fact}'; it has {current[path]}" for fact in lost]
            found += [f"{_name(path)} newly demands '{fact}'" for fact in added]
        elif len(path) == 1 or path[:-1] in current:  # what lay under it goes without saying
            found.append(f"{_name(path)} is gone")
    for path, facts in current.items():
        if path not in released and path[:-1] in released and REQUIRED in facts:
            found.append(f"{_name(path)} is new and required")
    return found


def _name(path):
    return " > ".join(path)


def _is_demand(fact):
    return fact in (REQUIRED, CHOICES_ONLY) or fact.split()[0] in LOWER_BOUNDS + UPPER_BOUNDS


def _was_demanded(demand, released_facts):
    if demand in released_facts or demand in (REQUIRED, CHOICES_ONLY):
        return demand in released_facts
    kind, bound = demand.split()
    earlier = [float(fact.split()[1]) for fact in released_facts if fact.split()[0] == kind]
    return any(float(bound) <= old if kind in LOWER_BOUNDS else float(bound) >= old for old in earlier)
