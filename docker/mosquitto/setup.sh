#!/bin/sh
# Make a broker's folder, and a folder of secrets for each account in the ACL.
# Secrets that exist are kept, and none is printed or put on a command line.
set -eu
umask 077

usage() {
  echo "usage: setup.sh FOLDER [--listen ADDRESS] [--port PORT] [--name HOST]... [--certificates]" >&2
  exit 2
}

fail() {
  echo "error: $1" >&2
  exit 2
}

listen=127.0.0.1 port=8883 certificates=false names=DNS:localhost,IP:127.0.0.1
case ${1:--} in -*) usage ;; esac
folder=$1
shift
while [ $# -gt 0 ]; do
  if [ "$1" = --certificates ]; then
    certificates=true
    shift
    continue
  fi
  [ $# -ge 2 ] || usage
  case $2 in "" | *[!0-9A-Za-z.:_-]*) fail "$1: not a name, an address or a number" ;; esac
  case $1 in
    --listen) listen=$2 ;;
    --port) case $2 in *[!0-9]*) fail "--port: not a number" ;; *) port=$2 ;; esac ;;
    --name)
      case $2 in
        *:*) names=$names,IP:$2 ;;
        *[!0-9.]*) names=$names,DNS:$2 ;;
        *) names=$names,IP:$2 ;;
      esac
      ;;
    *) usage ;;
  esac
  shift 2
done
for program in openssl mosquitto_passwd; do
  command -v $program >/dev/null || fail "$program is not installed"
done

shipped=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
accounts=$(awk '$1 == "user" { print $2 }' "$shipped/acl")
mkdir -p "$folder/authority" "$folder/mosquitto"
CDPATH='' cd -- "$folder"

# openssl chatters even when all is well.
quietly() {
  said=$("$@" 2>&1) || fail "$said"
}

new_key() {
  [ -s "$1" ] || quietly openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out "$1"
}

new_secret() {
  [ -s "$1" ] || openssl rand -hex 24 >"$1"
}

# Signed afresh at each run, for two years: path without its ending, name, purposes.
certify() {
  new_key "$1.key"
  printf '%s\n' basicConstraints=CA:FALSE keyUsage=critical,digitalSignature \
    subjectKeyIdentifier=hash authorityKeyIdentifier=keyid "$3" "${4:-}" >authority/extensions
  quietly openssl req -new -key "$1.key" -subj "/CN=$2" -out authority/request
  quietly openssl x509 -req -in authority/request -CA authority/ca.pem -CAkey authority/ca.key \
    -set_serial "0x$(openssl rand -hex 16)" -days 730 -extfile authority/extensions -out "$1.pem"
  rm authority/request authority/extensions
  cp authority/ca.pem "$(dirname "$1")/ca.pem"
}

new_key authority/ca.key
[ -s authority/ca.pem ] || quietly openssl req -x509 -key authority/ca.key -days 7300 \
  -subj "/CN=craneballast authority $(openssl rand -hex 4)" \
  -addext keyUsage=critical,keyCertSign,cRLSign -out authority/ca.pem
certify mosquitto/broker broker extendedKeyUsage=serverAuth "subjectAltName=$names"

: >authority/passwords
for account in $accounts; do
  mkdir -p "$account"
  new_secret "$account/password"
  certify "$account/client" "$account" extendedKeyUsage=clientAuth
  printf '%s:%s\n' "$account" "$(head -n 1 "$account/password" | tr -d '\r')" >>authority/passwords
done
quietly mosquitto_passwd -U authority/passwords
mv authority/passwords mosquitto/passwords
mkdir -p operator
new_secret operator/token

cp "$shipped/acl" mosquitto/acl
{
  echo "# Written by setup.sh. Edit the mosquitto.conf and acl beside that script, and run it again."
  # Started as root, Mosquitto would otherwise become a user that cannot read these files.
  echo "user $(id -un)"
  grep -v '^#' "$shipped/mosquitto.conf" | while read -r key value; do
    case $key in
      listener) value="$port $listen" ;;
      cafile | certfile | keyfile | password_file | acl_file) value=$PWD/mosquitto/$value ;;
      require_certificate | use_identity_as_username) $certificates && value=true ;;
    esac
    [ -z "$key" ] || printf '%s %s\n' "$key" "$value"
  done
} >mosquitto/mosquitto.conf
printf 'Start the broker with: mosquitto -c %s\n' "$PWD/mosquitto/mosquitto.conf"
