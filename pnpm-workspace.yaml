packages:
  - packages/*
  - examples
  - .ci

# The root names each package by `file:` so that npm can install it from git.
overrides:
  '@holloway/cli': workspace:*
  '@holloway/core': workspace:*
  '@holloway/decorators': workspace:*
  '@holloway/testing': workspace:*

# Drivers belong to the examples, so that a git install does not compile them; tests reach them here.
publicHoistPattern:
  - better-sqlite3
  - mysql2
  - pg
  # So do the frameworks that tests and docs integrate with.
  - '@nestjs/cache-manager'
  - '@nestjs/platform-express'
  - '@nestjs/testing'
  - '@opentelemetry/api'
  - '@opentelemetry/sdk-trace-node'
  - '@types/express'
  - '@types/supertest'
  - class-transformer
  - express
  - inversify
  - keyv
  - supertest
  - tsyringe

autoInstallPeers: false

onlyBuiltDependencies:
  - better-sqlite3

ignoredBuiltDependencies:
  - '@nestjs/core'
  - '@parcel/watcher'
  - '@swc/core'
  - esbuild
  - unrs-resolver
