#!/bin/sh
# Run once by the postgres image, on an empty volume: one owner and one database
# each for the register and for Keycloak. Neither owner can open the other's.
psql --set ON_ERROR_STOP=1 --username postgres <<'SQL'
\getenv rinf_password RINF_PASSWORD
\getenv keycloak_password KEYCLOAK_PASSWORD
CREATE ROLE rinf LOGIN PASSWORD :'rinf_password';
CREATE ROLE keycloak LOGIN PASSWORD :'keycloak_password';
CREATE DATABASE rinf OWNER rinf;
CREATE DATABASE keycloak OWNER keycloak;
REVOKE CONNECT ON DATABASE rinf, keycloak FROM PUBLIC;
SQL
