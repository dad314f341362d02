"""The labels of the keys that the summaries of several methods share. A method's own are in its declaration."""

from locator.messages import Message

COMMON_LABELS: dict[str, Message] = {
    "correlation_times": Message("Correlation times"),
    "cpu_s": Message("CPU time (s)"),
    "damping": Message("Damping"),
    "depth_km": Message("Depth (km)"),
    "events": Message("Events"),
    "events_left_out": Message("Events left out"),
    "flags": Message("Flags"),
    "grid_cpu_s": Message("CPU time for the grids (s)"),
    "grid_mb": Message("Size of the grids (MB)"),
    "grid_nodes": Message("Nodes of the grids"),
    "grids": Message("Travel-time grids"),
    "left_out": Message.in_context("events", "Left out"),
    "located": Message.in_context("events", "Located"),
    "mean_q_edt": Message("Mean Q_EDT"),
    "median_rms_s": Message("Median RMS (s)"),
    "method": Message("Method"),
    "OUT": Message("OUT"),
    "picks": Message("Picks"),
    "picks_left_out": Message("Picks left out"),
    "picks_used": Message("Picks used"),
    "polarities": Message("Polarities"),
    "rms_s": Message("RMS (s)"),
    "start_rms_s": Message("Starting RMS (s)"),
    "times_left_out": Message("Differential times left out"),
    "used": Message.in_context("events", "Used"),
    "warnings": Message("Warnings"),
}
