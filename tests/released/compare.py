"""What a record promises and today's description lacks. Additions are never a loss."""


def losses(promised, offered, where=""):
    """A mapping keeps its keys, a list its items, a call its callers, and all else its value."""
    if isinstance(promised, dict) and isinstance(offered, dict):
        found = []
        for key, value in promised.items():
            place = f"{where} {key}".strip()
            if key not in offered:
                found.append(f"{place}: is gone")
            elif key == "call":
                found += [f"{where}: {problem}" for problem in _broken_calls(value, offered[key])]
            else:
                found += losses(value, offered[key], place)
        return found
    if isinstance(promised, list) and isinstance(offered, list):
        return [f"{where}: {item} is gone" for item in promised if item not in offered]
    return [] if promised == offered else [f"{where}: was {promised!r}, is {offered!r}"]


def _broken_calls(before, now):
    (old_order, old), (new_order, new) = _parsed(before), _parsed(now)
    if new_order[: len(old_order)] != old_order:
        yield f"the positional arguments were {old_order}, and are {new_order}"
    for name, default in old.items():
        if name not in new:
            yield f"{name} is gone"
        elif default and new[name] != default:
            yield f"the default of {name} was {default}, and is {new[name] or 'gone'}"
    for name, default in new.items():
        if name not in old and not default and not name.startswith("*"):
            yield f"{name} is new and required"


def _parsed(parameters):
    """The names that can be given by position, and each name's default, or ''."""
    pairs = [text.partition("=")[::2] for text in parameters]
    names = [name for name, _ in pairs]
    end = next((i for i, name in enumerate(names) if name.startswith("*")), len(names))
    return names[:end], {name: default for name, default in pairs if name != "*"}


def keys_in(settings):
    """Every key of a parsed atlas.toml, at any depth."""
    if isinstance(settings, list):
        return set().union(*map(keys_in, settings))
    return set(settings) | keys_in(list(settings.values())) if isinstance(settings, dict) else set()
