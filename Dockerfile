FROM python:3.11-slim

WORKDIR /tmp/source
# The dependencies change seldom, so they get a layer of their own.
COPY requirements.txt ./
RUN pip install --no-cache-dir --require-hashes --no-deps -r requirements.txt

COPY pyproject.toml README.md LICENSE ./
COPY backend backend
COPY frontend frontend
COPY migrations migrations
RUN pip install --no-cache-dir --no-deps . \
    && useradd --uid 10001 --create-home vestnik \
    && install -d -o vestnik -g vestnik -m 0711 /var/lib/vestnik

USER vestnik
WORKDIR /var/lib/vestnik
ENV VESTNIK_HOME=/var/lib/vestnik PYTHONUNBUFFERED=1
VOLUME /var/lib/vestnik
EXPOSE 8000
CMD ["vestnik", "web", "--host", "0.0.0.0"]
