"""A working file with made-up marts, for publishing without a load."""

from contextlib import contextmanager
from dataclasses import replace

import duckdb

from tests.support import Warnings
from usagemart.publish import file
from usagemart.publish.copies import Copies
from usagemart.publish.draft import Draft
from usagemart.settings import read_settings
from usagemart.warehouse.database import working_file
from usagemart.warehouse.lock import exclusive
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.versions import checksums


def days(*amounts):
    """Return SQL for a row a day, from 1 March."""
    rows = [f"(date '2026-03-01' + {day}, {amount})" for day, amount in enumerate(amounts)]
    return f"from (values {', '.join(rows)}) as days (usage_date, amount)"


class MadeUp:
    def __init__(self, connection, settings):
        self.connection, self.settings, self.marts = connection, settings, {}
        self.published = settings.folder.published

    def set(self, **settings):
        self.settings = replace(self.settings, **settings)

    def mart(self, name, select, schema="main"):
        mart = self.marts[schema, name] = Mart(name, f"About {name}.", {}, schema)
        self.connection.execute(f'create schema if not exists warehouse."{schema}"')
        self.connection.execute(f"create or replace table warehouse.{mart.relation} as {select}")

    def large_mart(self, name, select, period="usage_date"):
        """Make one with a version for each period, as a build gives to a large table."""
        self.mart(name, select)
        version = checksums(self.connection, name, period)
        self.marts["main", name] = Mart(name, f"About {name}.", {}, version=version, is_large=True)

    def publish(self):
        folder = self.settings.folder
        with Draft(folder) as draft:
            draft.warm_up(self.connection)
            file.publish(self.connection, folder, draft, [*self.marts.values()], Warnings())

    def copy(self, during_the_build=lambda: None):
        copies = Copies(self.settings)
        copies.warm_up(self.connection)
        during_the_build()
        return copies.make(self.connection, [*self.marts.values()])

    def query(self, sql, file=None):
        with duckdb.connect(file or self.published, read_only=True) as connection:
            return connection.execute(sql).fetchall()


@contextmanager
def made_up(root):
    settings = read_settings(root, {})
    with exclusive(settings.folder), working_file(settings) as connection:
        yield MadeUp(connection, settings)
