# Three replicas that share Redis: docker compose --file compose.redis.yaml up --detach --build
services:
  backporter:
    build: .
    env_file: .env
    # These win over .env, which may hold values for running outside a container.
    environment:
      HOST: 0.0.0.0
      PORT: 3000
      DATA_DIR: /data
      REDIS_URL: redis://redis:6379
    deploy:
      replicas: 3
    # One port for each replica, on loopback only, for the reverse proxy that ends TLS.
    ports:
      - 127.0.0.1:3000-3002:3000
    depends_on:
      redis:
        condition: service_healthy
    restart: unless-stopped
    # Running jobs get 25 s to end.
    stop_grace_period: 30s

  redis:
    image: docker.io/library/redis:7-alpine
    # A webhook is answered once Redis has it, so Redis must have it on disk by then.
    command: redis-server --appendonly yes --appendfsync always --maxmemory-policy noeviction
    volumes:
      - redis:/data
    healthcheck:
      test: redis-cli ping | grep PONG
      interval: 5s
    restart: unless-stopped

volumes:
  redis:
