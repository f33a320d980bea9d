"""The order of a run's steps, and nothing else."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from tempfile import TemporaryDirectory

from duckdb import DuckDBPyConnection as Connection

from usagemart.extract.account import Account
from usagemart.extract.feeds import Run
from usagemart.inputs import Inputs, read_inputs
from usagemart.listener import Listener
from usagemart.load import bills, counting, extraction, rates, raw
from usagemart.load.inputs import store_inputs
from usagemart.load.unmatched import warn_of_unmatched
from usagemart.publish import file, webhook
from usagemart.publish.copies import Copies, run_after_publish
from usagemart.publish.draft import Draft
from usagemart.publish.versions import forget_copies
from usagemart.settings import Settings
from usagemart.sources import VENDORS
from usagemart.spreadsheets.style import Style
from usagemart.transform.build import Builder, Trial
from usagemart.transform.dbt import Dbt
from usagemart.warehouse import closes, records
from usagemart.warehouse.database import working_file
from usagemart.warehouse.lock import exclusive
from usagemart.warehouse.result import Result, recording, refusing
from usagemart.warehouse.status import read_status


def load(
    settings: Settings,
    accounts: Sequence[Account],
    listener: Listener,
    since: date | None = None,
    until: date | None = None,
    full_refresh: bool = False,
    reads_bills: bool = False,
    dbt: Dbt | None = None,
) -> Result:
    """Load the accounts and the bills, and publish. With neither, publish what is stored."""
    with (
        exclusive(settings.folder),
        recording(settings) as result,
        Builder(settings, full_refresh, dbt) as builder,
        Draft(settings.folder) as draft,
    ):
        copies = Copies(settings)
        with working_file(settings) as connection:
            builder.warm_up(connection)
            if full_refresh:
                forget_copies(connection)
            draft.warm_up(connection)
            raw.declare_tables(connection)
            if accounts:
                run = Run(datetime.now(UTC), since, until)
                result.outcomes = extraction.extract(connection, settings, accounts, run, listener)
            if reads_bills:
                bills.read_folder(connection, settings, result, listener)
            inputs = _prepare(connection, settings, builder, result, listener)
            copies.warm_up(connection)
        marts, errors = builder.build(listener)
        result.errors += errors

        listener.step("Publishing")
        with builder.built_file() as connection:
            warn_of_unmatched(connection, inputs, listener)
            with builder.in_project():
                marts, stale_tables = file.publish(
                    connection, settings.folder, draft, marts, listener, result.status.published_at
                )
            result.note_published(settings.folder, stale_tables)
            result.errors += copies.make(connection, marts)
            if accounts or result.has_read_bills:
                webhook.send_alerts(connection, settings, listener)
        run_after_publish(settings)
    return result


def prepare_stored(settings: Settings, builder: Builder, listener: Listener) -> Result:
    """Get ready to build from what is stored, for a command that publishes nothing."""
    result = Result(status=read_status(settings.folder))
    with working_file(settings) as connection:
        builder.warm_up(connection)
        raw.declare_tables(connection)
        _prepare(connection, settings, builder, result, listener)
    return result


def _prepare(
    connection: Connection, settings: Settings, builder: Builder, result: Result, listener: Listener
) -> Inputs:
    """Store all else that the models read. Only now can a bad input file cost no snapshot."""
    records.save_settings(connection, settings)
    result.status.accounts = records.account_statuses(connection)
    counting.count(connection, result, listener)
    vendors, teams = counting.names(connection)
    with refusing():
        style = Style(settings.decimal_mark, settings.date_order)
        inputs = read_inputs(settings.inputs, listener.warn, style, [*VENDORS, *vendors], teams)
        closes.refuse_another_currency(connection, settings.reporting_currency)
    store_inputs(connection, inputs, listener)
    file.refuse_to_publish_nothing(connection, settings.folder, result)
    is_online = bool(result.outcomes) or result.has_read_bills
    rates.refresh(connection, settings, listener, is_online)
    listener.step("Building and testing the models")
    result.errors += builder.check_fit(connection, listener)
    return inputs


def try_project(settings: Settings) -> Trial:
    """Build the dbt project on no data, in a folder that is thrown away."""
    with TemporaryDirectory() as folder:
        settings = replace(settings, data_dir=folder)
        with exclusive(settings.folder), Builder(settings) as builder:
            with working_file(settings) as connection:
                raw.declare_tables(connection)
                records.save_settings(connection, settings)
            return builder.trial()
