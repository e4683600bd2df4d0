# From the root of the checkout:
#
#     docker build -f deploy/container/Dockerfile -t slelab .

FROM rust:1-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked

FROM debian:bookworm-slim
RUN install -d -o 10001 -g 10001 /data
COPY --from=build /source/target/release/slelab /usr/local/bin/slelab
USER 10001:10001
WORKDIR /data
ENV SLELAB_STORE=/data/store
ENTRYPOINT ["slelab"]
CMD ["--help"]
