"""A finding's notice and stacks, for plain LLDB. Under the debug adapter, src/core explains it in full."""
from __future__ import annotations

import os
import re

from . import notices
from .quarantine import Block
from .recorder import Incident, Recorder
from .stacks import Json, Place, Trace

MOST_FRAMES_SHOWN = 4
MOST_SITES_NAMED = 50


def printable(text: str) -> str:
    """Names come from the program, and must not steer the terminal."""
    return "".join(each if each.isprintable() or each == "\n" else ascii(each)[1:-1] for each in text)


def _function(frame: Json) -> str:
    name: str = frame.get("function", frame["pc"])
    # The GNU runtimes' symbol for a method: _i_Class_Category_selector_.
    method = re.fullmatch(r"_([ic])_([^_]+)_[^_]*_(.+)", name)
    return f"{'-' if method[1] == 'i' else '+'}[{method[2]} {method[3].replace('_', ':')}]" if method else name


def _frame_text(frame: Json) -> str:
    place = f"{os.path.basename(frame['file'])}:{frame['line']}" if "line" in frame else frame.get("module", "")
    return f"{_function(frame)}  {place}".rstrip()


def _stack_lines(label: str, trace: Trace | None) -> list[str]:
    frames = [frame for place in trace.places for frame in place.frames] if trace else []
    shown = ([frame for frame in frames if "library" not in frame and "line" in frame] or frames)[:MOST_FRAMES_SHOWN]
    return [f"  {label if index == 0 else '':<10} {_frame_text(frame)}" for index, frame in enumerate(shown)]


def _holder_text(holder: Json) -> str:
    if holder["in"] == "stack":
        return f"{holder['name']} in {_function({**holder['frame']['resolved'][0], 'pc': 'a function'})}"
    if holder["in"] == "global":
        return str(holder.get("name", f"a global at {holder['address']}"))
    if "ivar" in holder:
        return f"{holder['className']}.{holder['ivar']}"
    return f"the {holder.get('className', 'block')} at {holder['block']}"


def _block_lines(block: Block | None) -> list[str]:
    if not block:
        return []
    holders = [f"  {'held by':<10} {_holder_text(holder)}" for holder in block.holders or []]
    return _stack_lines("freed", block.freed) + _stack_lines("allocated", block.allocated) + holders


def _type(block: Block) -> str:
    vtable = (block.vtable.code.GetSymbol().GetName() or "") if block.vtable else ""
    return block.class_name or vtable.partition("vtable for ")[2] or "block"


def _state(block: Block) -> str:
    return "live" if block.state == "live" else "deallocated" if block.class_name else "freed"


def _notice(details: Json, block: Block | None) -> str:
    if details["type"] == "fault":
        if block:
            return notices.FOLLOWED
        fault = details["fault"]
        return notices.OVERFLOW if "stackOverflow" in fault else notices.CRASH.format(signal=fault["signal"])
    if details["type"] == "damage":
        return notices.WRITTEN
    address = int(details["address"], 16)
    if block and details["type"] == "message":
        return notices.MESSAGE.format(type=block.class_name, selector=details["selector"])
    if block and address in (block.start, block.object):
        return notices.FREED_TWICE.format(state=_state(block), type=_type(block))
    if block and not block.contains(address):
        return notices.PASSED_TO_FREE
    return notices.INVALID_FREE.format(address=hex(address))


def incident_text(incident: Incident) -> str:
    repeats = f", {incident.count} times" if incident.count > 1 else ""
    address = hex(incident.block.pointer) if incident.block else incident.details.get("fault", {}).get("address")
    notice = _notice(incident.details, incident.block) + (f" ({address})" if address else "")
    lines = [notice + repeats, *_stack_lines("used", incident.access)]
    return printable("\n".join(lines + _block_lines(incident.block)))


def address_text(address: int, block: Block | None) -> str:
    if not block:
        return f"{address:#x} is in no block that is known."
    relation = "is in" if block.contains(address) else "was read from"
    summary = f"{address:#x} {relation} a {_state(block)} {_type(block)} ({block.pointer:#x})"
    return printable("\n".join([summary, *_block_lines(block)]))


def _site_text(what: str, place: Place) -> str:
    frame = next((each for each in place.frames if "library" not in each), place.frames[0])
    where = f"at {os.path.basename(frame['file'])}:{frame['line']}" if "line" in frame else f"of {frame.get('module')}"
    return f"{what} in {_function(frame)} {where}"


def notes(recorder: Recorder) -> list[str]:
    """What was left unwatched in this run."""
    sites = list(dict.fromkeys(_site_text(what, place) for (what, _), place in list(recorder.dropped.items())))
    if len(sites) > MOST_SITES_NAMED:
        sites[MOST_SITES_NAMED:] = [f"and {len(sites) - MOST_SITES_NAMED} more"]
    dropped = [f"These places were too busy to watch to the end: {'; '.join(sites)}."] if sites else []
    return [printable(note) for note in [*recorder.remarks, *dropped]]
