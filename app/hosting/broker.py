"""Celery messages. One names no job: it wakes a worker, which then takes whatever the database says is next."""

import logging
import ssl
import threading
import time
from typing import Any

from celery import Celery
from redis.exceptions import AuthenticationError, NoPermissionError

TASK = "frogleap.work"
QUEUE = "frogleap"
# A woken worker runs jobs until none is left, and the sweeper wakes more, so a large experiment needs no more.
MOST_WAKE_UPS = 64
_PAUSE_WHILE_BUSY_SECONDS = 0.2

log = logging.getLogger(__name__)


def make_celery(broker_url: str) -> Celery:
    celery = Celery("frogleap", broker=broker_url, set_as_current=False)
    celery.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        # Together, these keep a busy worker from holding messages that an idle one could use.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_timeout": 5, "socket_connect_timeout": 2, "socket_keepalive": True},
    )
    return celery


def refusal_in(error: BaseException | None) -> str | None:
    """With its remedy, if this is a fault that no waiting will mend."""
    while error:
        if isinstance(error, AuthenticationError | NoPermissionError):
            return f"Redis refuses the user or password of FROGLEAP_BROKER_URL. Correct them. It said: {error}"
        if isinstance(error, ssl.SSLCertVerificationError):
            return (
                f"The certificate of Redis cannot be verified ({error.verify_message}). Call it by a name that is in"
                " the certificate, and to trust a private authority add ?ssl_ca_certs=/PATH/ca.pem to"
                " FROGLEAP_BROKER_URL."
            )
        error = error.__cause__ or error.__context__
    return None


def broker_refusal(broker_url: str) -> str | None:
    """Tries it once. A Redis that is merely down is no reason not to start."""
    connection = make_celery(broker_url).connection_for_write(broker_url)
    try:
        connection.ensure_connection(max_retries=0)
    except Exception as error:
        return refusal_in(error)
    finally:
        connection.collect()
    return None


class Waker:
    """Publishes from a thread of its own, so that no request ever waits for Redis."""

    def __init__(self, broker_url: str) -> None:
        self.reachable = True
        self.refusal: str | None = None
        self._broker_url = broker_url
        self._celery = make_celery(broker_url)
        self._wanted = threading.Condition()
        self._count = 0
        self._reminders = 0
        self._closed = False
        threading.Thread(target=self._publish_until_closed, name="waker", daemon=True).start()

    def wake(self, workers: int) -> None:
        with self._wanted:
            self._count += workers
            self._wanted.notify()

    def remind(self, waiting_jobs: int) -> None:
        """Make up for messages that Redis, or a dead worker, may have lost."""
        with self._wanted:
            self._reminders = waiting_jobs
            self._wanted.notify()

    def close(self) -> None:
        with self._wanted:
            self._closed = True
            self._wanted.notify()

    def _publish_until_closed(self) -> None:
        while not self._closed:
            # Without the address, Celery would prefer another program's CELERY_BROKER_URL.
            connection = self._celery.connection_for_write(self._broker_url)
            try:
                connection.ensure_connection(max_retries=0)
                self._publish_on(connection)
            except Exception as error:  # kombu and redis have no base class in common
                refusal = refusal_in(error)
                if self.reachable or refusal != self.refusal:
                    log.warning("Cannot reach Redis, so new jobs wait until it is back: %s", refusal or error)
                self.reachable, self.refusal = False, refusal
                time.sleep(0.5)
            connection.collect()

    def _publish_on(self, connection: Any) -> None:
        producer = self._celery.amqp.Producer(connection, auto_declare=False)
        count = reminders = 0
        while not self._closed:
            unread = connection.default_channel.queue_declare(QUEUE).message_count
            for _ in range(min(count or reminders - unread, MOST_WAKE_UPS - unread)):
                self._celery.send_task(TASK, producer=producer, ignore_result=True)
            if unread >= MOST_WAKE_UPS:  # so every worker is busy
                time.sleep(_PAUSE_WHILE_BUSY_SECONDS)
            self.reachable, self.refusal = True, None
            with self._wanted:
                self._wanted.wait_for(lambda: self._count or self._reminders or self._closed, timeout=5)
                count, reminders, self._count, self._reminders = self._count, self._reminders, 0, 0
