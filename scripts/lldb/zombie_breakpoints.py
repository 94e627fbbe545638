"""What src/engines/breakpoints/engine.ts asks of the breakpoint engine. Addresses travel as hex strings."""
from __future__ import annotations

from typing import Any

import lldb
from lldb_zombie import gnustep_marker
from lldb_zombie.engine import Engine, StopHook, engine_of, on_main
from lldb_zombie.hooks import Resolver, is_at_hidden_breakpoints, on_hit
from lldb_zombie.publisher import Publisher, findings_of
from lldb_zombie.stacks import Json
from lldb_zombie.watch import Observer, Watch

# LLDB looks these up by name.
__all__ = ["Resolver", "StopHook", "on_hit", "on_main"]


def _engine(debugger: lldb.SBDebugger) -> Engine:
    return engine_of(debugger) or Engine(debugger, __name__, Observer())


def _watch(debugger: lldb.SBDebugger) -> Watch | None:
    return _engine(debugger).latest_watch(debugger.GetSelectedTarget())


def start(debugger: lldb.SBDebugger, request: Json) -> None:
    # A restart must not see the last run's findings.
    stop(debugger, None)
    engine = Engine(debugger, __name__, Publisher(request["folder"]))
    engine.options.update(request["options"])
    engine.platform = request["platform"]
    engine.start()


def speed_up_gnustep(debugger: lldb.SBDebugger, _: None) -> None:
    """For the other engine. `start` does this too."""
    gnustep_marker.add_if_needed(debugger.GetSelectedTarget())


def stop(debugger: lldb.SBDebugger, _: None) -> None:
    _engine(debugger).stop()
    _engine(debugger).observer.close()


def set_options(debugger: lldb.SBDebugger, options: Json) -> None:
    _engine(debugger).options.update(options)
    watch = _watch(debugger)
    if watch:
        watch.follow_options()


def is_at_new_signal(debugger: lldb.SBDebugger, thread_id: int) -> bool:
    """The thread is stopped by a signal, and not at the stop where the engine was started."""
    process = debugger.GetSelectedTarget().GetProcess()
    has_signal = process.GetThreadByID(thread_id).GetStopReason() == lldb.eStopReasonSignal
    return bool(has_signal and process.GetStopID() != _engine(debugger).first_stop)


def verdict(debugger: lldb.SBDebugger, thread_id: int) -> Json:
    """A StopVerdict of src/engines/engine.ts."""
    engine, process = _engine(debugger), debugger.GetSelectedTarget().GetProcess()
    watch = engine.watch_at_stop(process) if engine.active else None
    thread = process.GetThreadByID(thread_id)
    if not watch:
        return {"type": "own" if is_at_hidden_breakpoints(thread) else "foreign"}
    if not watch.examine_stop():
        # More such faults may follow. The hook is not added sooner, as LLDB prints a line for each thread that it sees.
        engine.add_stop_hook()
    finding = watch.recorder.stopped_for(thread_id)
    if finding:
        return {"type": "finding", **finding}
    return {"type": "own" if thread_id in watch.faulted_threads or watch.is_idle_hit(thread) else "foreign"}


def findings(debugger: lldb.SBDebugger, _: None) -> Json | None:
    watch = _watch(debugger)
    return findings_of(watch) if watch else None


def dead_values(debugger: lldb.SBDebugger, values: list[str]) -> list[str]:
    watch = _watch(debugger)
    return [value for value in values if watch and watch.dead_block(int(value, 16))]


def query(debugger: lldb.SBDebugger, request: dict[str, Any]) -> Json:
    watch, address = _watch(debugger), int(request["address"], 16)
    if not watch:
        raise RuntimeError("Watching begins at main. Ask at a later stop.")
    block = watch.block_at(address, request["holders"])
    return watch.recorder.evidence((address, [block] if block else []))
