# Debian's PostgreSQL, with the part of the official image's interface that compose.yaml and the manifests use.
FROM melt-test/debian
RUN groupadd --gid 999 postgres && useradd --uid 999 --gid 999 --home-dir /var/lib/postgresql postgres \
    && apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends postgresql \
    && install -d -o postgres -g postgres -m 700 /database
COPY start.sh /
USER postgres
STOPSIGNAL SIGINT
CMD ["/start.sh"]
