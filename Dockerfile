# The full image has a C compiler, for a platform where some dependency has no wheel.
FROM python:3.11-trixie AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE frogleap_command.py ./
COPY alembic alembic
COPY app app
COPY frogleap frogleap
COPY worker worker
RUN python -m venv /opt/frogleap \
    && /opt/frogleap/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-trixie
RUN useradd --uid 10001 --user-group --create-home frogleap \
    && install --directory --owner frogleap --group frogleap /var/cache/frogleap /var/lib/frogleap
COPY --from=build /opt/frogleap /opt/frogleap
# Kernels are compiled for the processor that runs them, so they go in a volume and not in the image.
ENV PATH="/opt/frogleap/bin:$PATH" \
    FROGLEAP_CACHE_DIR=/var/cache/frogleap \
    FROGLEAP_DATABASE_URL=sqlite:////var/lib/frogleap/frogleap.sqlite3 \
    FROGLEAP_HOST=0.0.0.0 \
    FROGLEAP_LOG_FORMAT=json
USER 10001:10001
WORKDIR /var/lib/frogleap
EXPOSE 8000
CMD ["frogleap", "serve"]
