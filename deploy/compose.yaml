# One district's daemon. docs/deploy.md has the steps.
name: connector

services:
  connector:
    build: ..
    image: connector
    # The image is built here. One of the same name in a public registry is somebody else's.
    pull_policy: never
    restart: unless-stopped
    stop_grace_period: 1m
    volumes:
      - ./config:/config
      - state:/state
    # Each appears as /run/secrets/NAME.
    secrets:
      - sis_consumer_key
      - sis_consumer_secret
      - sftp_password
    # For the status page, with "listen: 0.0.0.0:8080" in the configuration:
    # ports: ['127.0.0.1:8080:8080']
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    logging:
      driver: local

secrets:
  sis_consumer_key:
    file: ./secrets/sis_consumer_key
  sis_consumer_secret:
    file: ./secrets/sis_consumer_secret
  sftp_password:
    file: ./secrets/sftp_password

volumes:
  # The baseline, which the guard compares each night with. "docker compose down --volumes" would delete it.
  state:
