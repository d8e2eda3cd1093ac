# One container with the embedded queue: docker compose up --detach --build
services:
  backporter:
    build: .
    env_file: .env
    # These win over .env, which may hold values for running outside a container.
    environment:
      HOST: 0.0.0.0
      PORT: 3000
      DATA_DIR: /data
    # On loopback only, for the reverse proxy that ends TLS.
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - data:/data
    restart: unless-stopped
    # Running jobs get 25 s to end.
    stop_grace_period: 30s

volumes:
  data:
