"""Adams results in XML. Only the dynamic steps are the run's history."""

import io
import re
from array import array
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from loadlens.core.formats.assemble import Label, assemble, channel_table, seconds_per
from loadlens.core.formats.limits import check_shape
from loadlens.core.formats.source import Source
from loadlens.core.formats.text import cells
from loadlens.core.formats.unpack import from_table
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import TimeSeries

#: Expat's codes for a document that stops: no element found, unclosed token, partial character.
_ENDS_EARLY = (3, 5, 6)


def is_results(head: bytes) -> bool:
    return re.search(rb"<Results\s[^>]*mscsoftware\.com/:xrf", head[:4000]) is not None


def read(source: Source) -> TimeSeries:
    path = source.path
    labels: tuple[Label, ...] = ()
    numbers = array("d")
    warnings: list[str] = []
    time_unit = ""
    for tag, element in _elements(source, warnings):
        if tag == "Units":
            time_unit = element.get("time", "")
        elif tag == "StepMap":
            if labels:
                raise InputError(f"{path} has several analyses or step maps. Export one to a file.")
            labels = _labels(path, element)
        elif tag == "Step":
            if element.get("type") == "dynamic":
                numbers.extend(_step(path, element, len(labels), len(numbers)))
            element.clear()
        elif tag == "TerminationStatus" and (status := element.get("runStatus", "Successful")) != "Successful":
            warnings.append(f"{path.name} may be truncated: Adams gives the run's status as '{status}'.")
    if not numbers:
        raise InputError(f"{path} has a header but no samples of a dynamic analysis. Run one, and export it.")
    values = np.frombuffer(numbers).reshape(-1, len(labels))
    time = values[:, 0] * seconds_per(path, "Time", labels[0][1] or time_unit)
    channels = channel_table((("Time", "s", ""), *labels[1:]))
    return assemble(path, channels, time, from_table(values), warnings, np.r_[-1, 1 : len(labels)])


def _elements(source: Source, warnings: list[str]) -> Iterator[tuple[str, Element]]:
    """Each element as it ends, up to where a crash cut the file."""
    try:
        with io.BytesIO(source.head) if len(source.head) == source.size else source.path.open("rb") as file:
            for _, element in iterparse(file):
                yield element.tag.rpartition("}")[2], element
    except DefusedXmlException as error:
        raise InputError(f"{source.path} declares XML entities, which Adams never does. Export it again.") from error
    except ParseError as error:
        if error.code not in _ENDS_EARLY:
            raise InputError(f"{source.path} is not well-formed XML ({error}). Export it again.") from error
        warnings.append(f"{source.path.name} is truncated; it is read to its last whole sample.")


def _labels(path: Path, step_map: Element) -> tuple[Label, ...]:
    found = sorted(
        (
            int(component.attrib["id"]),
            f"{entity.get('name', '')}.{component.get('name', '')}",
            component.get("unitsValue", ""),
            f"{entity.get('entType', '')} {entity.get('entity', '')}".strip(),
        )
        for entity in step_map
        for component in entity.iterfind("{*}Component")
    )
    check_shape(path, len(found))
    if [entry[0] for entry in found] != list(range(1, len(found) + 1)):
        raise InputError(f"{path}: the ids in its StepMap do not count from 1 to {len(found)}. Export it again.")
    return tuple(entry[1:] for entry in found)


def _step(path: Path, step: Element, width: int, before: int) -> list[float]:
    words = (step.text or "").split()
    try:
        values = [float(word) for word in words]
    except ValueError:
        values = [number for word in words if (number := cells.to_number(word)) is not None]
    if not len(values) == len(words) == width:
        raise InputError(
            f"{path}: dynamic step {before // max(width, 1) + 1} does not hold the {width} numbers "
            "that the StepMap lists. Export the file again."
        )
    return values
