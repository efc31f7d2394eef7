# "make image" builds this, from a folder that holds the static binary and nothing
# else but empty data and tmp folders. It needs no base image.
FROM scratch
COPY spr /spr
COPY --chown=65532:65532 data /data
COPY --chown=65532:65532 tmp /tmp
USER 65532:65532
WORKDIR /data
EXPOSE 4222
ENTRYPOINT ["/spr"]
