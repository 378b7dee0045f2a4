# One image for all seven services. Build it from the project's root:
#   docker build -f deploy/Dockerfile -t tonfall .
FROM python:3.12-slim AS build
WORKDIR /source
COPY pyproject.toml README.md ./
COPY shared shared
COPY services services
RUN python -m venv /opt/tonfall && /opt/tonfall/bin/pip install --no-cache-dir .

FROM python:3.12-slim
COPY --from=build /opt/tonfall /opt/tonfall
# One thread each: the stages' arrays are small, and thread pools would only compete.
ENV PATH=/opt/tonfall/bin:$PATH OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
USER 65534:65534
EXPOSE 8000
ENTRYPOINT ["tonfall"]
CMD ["serve", "gateway", "--public"]
