"""A test's own connection to PostgreSQL."""

from contextlib import closing, contextmanager
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg2

from tests.support import needs


class Session:
    def __init__(self, url, schema):
        self.url, self.schema = url, schema
        self.connection = psycopg2.connect(url, options=f"-csearch_path={schema}")
        self.connection.autocommit, self.close = True, self.connection.close

    def __call__(self, sql):
        with self.connection.cursor() as cursor:
            cursor.execute(sql)
            return cursor.fetchall() if cursor.description else None

    def columns(self, table):
        return self(
            "select attname, format_type(atttypid, atttypmod) from pg_attribute "
            f"where attrelid = '{table}'::regclass and attnum > 0 and not attisdropped "
            "order by attnum"
        )


def publish_to(house, url, schema):
    credentials = {("destination", "postgres", "credentials"): url}
    house.set(destination="postgres", destination_dataset=schema, dlt=credentials)


@contextmanager
def own_schema(house):
    """Have the marts go to a new schema, and yield a superuser's session in it."""
    url, schema = needs("TEST_POSTGRES_URL", "a PostgreSQL server"), f"test_{uuid4().hex}"
    publish_to(house, url, schema)
    with closing(Session(url, schema)) as session:
        yield session
        session(f"drop schema if exists {schema} cascade")


@contextmanager
def new_role(pg, rights=""):
    role = f"role_{uuid4().hex}"
    pg(f"create role {role} login password 'any-password' {rights}")
    try:
        yield role
    finally:
        pg(f"drop owned by {role} cascade; drop role {role}")


@contextmanager
def new_database(pg, owner="current_user"):
    """Yield its name."""
    name = f"test_{uuid4().hex}"
    pg(f"create database {name}")
    try:
        pg(f"alter database {name} owner to {owner}")
        yield name
    finally:
        pg(f"drop database {name} with (force)")


def url_with(url, user=None, database=None):
    parts = urlsplit(url)
    host = f"{user}:any-password@{parts.hostname}:{parts.port}" if user else parts.netloc
    return parts._replace(netloc=host, path=f"/{database}" if database else parts.path).geturl()
