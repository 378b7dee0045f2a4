# One service's image, with only its dependencies. Build it from the project's root:
#   docker build -f deploy/Dockerfile --build-arg SERVICE=prosody -t tonfall-prosody .
# Without SERVICE, the image can run any of them. EXTRAS names extras to add, such as "whisper".
FROM python:3.12-slim AS build
ARG SERVICE=all
ARG EXTRAS=
WORKDIR /source
COPY pyproject.toml README.md ./
COPY deploy/requirements.py deploy/
RUN python -m venv /opt/tonfall && python deploy/requirements.py $SERVICE $EXTRAS > requirements.txt
RUN /opt/tonfall/bin/pip install --no-cache-dir --requirement requirements.txt
COPY shared shared
COPY services services
RUN /opt/tonfall/bin/pip install --no-cache-dir --no-deps .

FROM python:3.12-slim
# The extras keep the models that they download under HOME.
RUN install -d -o 65534 -g 65534 /home/tonfall
COPY --from=build /opt/tonfall /opt/tonfall
# One thread each: the stages' arrays are small, and thread pools would only compete.
ENV PATH=/opt/tonfall/bin:$PATH HOME=/home/tonfall OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
USER 65534:65534
EXPOSE 8000
ENTRYPOINT ["tonfall"]
CMD ["serve", "gateway", "--public"]
