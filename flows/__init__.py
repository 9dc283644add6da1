"""Prefect flows, schedules, triggers and alerts."""
