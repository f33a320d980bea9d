"""S3, and the stores that have its API, of which Google's is one.

pyarrow's client gives no ETags, and refuses the names that AWS writes for a report with no prefix,
which start with a slash.
"""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC
from functools import cached_property
from typing import Any

import botocore.session
from botocore import exceptions
from botocore.config import Config
from botocore.parsers import ResponseParserError
from urllib3.exceptions import HTTPError

from usagemart.extract.bucket import Bucket
from usagemart.sources.bills.folder.stores import CHUNK_BYTES, Object, Outage, StoreError, answered

GOOGLE = "https://storage.googleapis.com"
ADVICE = "Check the keys, and that they may list the bucket and read its objects"


class S3:
    def __init__(self, bucket: Bucket, timeout_seconds: float) -> None:
        self._bucket, self._timeout_seconds = bucket, timeout_seconds
        self._name, _, self._prefix = f"{bucket.url}/".partition("://")[2].partition("/")

    def objects(self) -> Iterator[Object]:
        with _explained():
            paginator = self._client.get_paginator("list_objects_v2")
            for page in paginator.paginate(Bucket=self._name, Prefix=self._prefix):
                if page["IsTruncated"] and not page.get("NextContinuationToken"):
                    raise Outage("its list of objects is cut off")
                for entry in page.get("Contents", []):
                    name = entry["Key"].removeprefix(self._prefix)
                    modified_at = entry["LastModified"].astimezone(UTC).replace(tzinfo=None)
                    yield Object(name, entry["Size"], entry.get("ETag", ""), modified_at)

    def chunks(self, wanted: Object) -> Iterator[bytes]:
        same = {"IfMatch": wanted.etag} if wanted.etag else {}
        with _explained():
            answer = self._client.get_object(
                Bucket=self._name, Key=self._prefix + wanted.name, **same
            )
            with closing(answer["Body"]) as body:
                yield from body.iter_chunks(CHUNK_BYTES)

    @cached_property
    def _client(self) -> Any:
        bucket, is_google = self._bucket, self._bucket.scheme == "gs"
        return botocore.session.get_session().create_client(
            "s3",
            endpoint_url=bucket.endpoint_url or (GOOGLE if is_google else None),
            region_name=bucket.region or ("auto" if is_google else os.getenv("AWS_REGION") or None),
            aws_access_key_id=bucket.access_key_id,
            aws_secret_access_key=bucket.secret_access_key,
            config=Config(
                connect_timeout=self._timeout_seconds,
                read_timeout=self._timeout_seconds,
                retries={"total_max_attempts": 1},
                # Not all stores have AWS's newer checksums.
                response_checksum_validation="when_required",
            ),
        )


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except exceptions.ClientError as error:
        status = error.response["ResponseMetadata"]["HTTPStatusCode"]
        raise answered(status, error.response.get("Error", {}).get("Code"), ADVICE) from None
    except (exceptions.NoCredentialsError, exceptions.PartialCredentialsError):
        raise StoreError(
            "no keys were found. Set access_key_id and secret_access_key, or AWS's variables"
        ) from None
    except exceptions.SSLError:
        raise StoreError(
            "no trusted connection could be made. If its certificate is your company's own, set "
            "AWS_CA_BUNDLE to a PEM file with the CA's certificate"
        ) from None
    except (exceptions.ReadTimeoutError, exceptions.ConnectTimeoutError):
        raise Outage("it did not answer in time") from None
    except exceptions.ConnectionError:
        raise Outage("no connection could be made") from None
    except (exceptions.HTTPClientError, exceptions.IncompleteReadError, HTTPError):
        raise Outage("its answer broke off") from None
    except (ResponseParserError, exceptions.PaginationError, LookupError, RuntimeError):
        raise StoreError("its answer is not S3's. Check endpoint_url") from None
    except (exceptions.BotoCoreError, ValueError) as error:
        raise StoreError(f"AWS's client says: {' '.join(str(error).split()).rstrip('.')}") from None
