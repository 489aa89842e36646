"""Share one set of options among the functions that read and measure a file."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any


def keywords_for(function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the options that `function` takes."""
    return {name: options[name] for name in inspect.signature(function).parameters if name in options}
