# One service's image, with only its dependencies. Build it from the project's root:
#   docker build -f deploy/Dockerfile --build-arg SERVICE=prosody -t tonfall-prosody .
# Without SERVICE, the image can run any of them. EXTRAS names extras to add, such as "whisper".
# There is no compiler, and 3.13 is the newest Python for which PocketSphinx has wheels.
FROM python:3.13-slim AS build
ENV PIP_NO_CACHE_DIR=1 PIP_ONLY_BINARY=:all: PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY pyproject.toml README.md ./
COPY deploy/requirements.py deploy/requirements.lock deploy/
RUN python -m venv /opt/build && python deploy/requirements.py build > build.txt
RUN /opt/build/bin/pip install --require-hashes --requirement build.txt
ARG SERVICE=all
ARG EXTRAS=
RUN python -m venv /opt/tonfall && python deploy/requirements.py $SERVICE $EXTRAS > requirements.txt
RUN /opt/tonfall/bin/pip install --require-hashes --requirement requirements.txt
COPY shared shared
COPY services services
RUN /opt/build/bin/hatchling build --target wheel && /opt/tonfall/bin/pip install --no-deps dist/*.whl

FROM python:3.13-slim
# Volumes go here: under HOME the extras keep the models that they download, and /models is for your own.
RUN install -d -o 65534 -g 65534 /home/tonfall /models
COPY --from=build /opt/tonfall /opt/tonfall
# One thread each: the stages' arrays are small, and thread pools would only compete.
ENV PATH=/opt/tonfall/bin:$PATH HOME=/home/tonfall OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
USER 65534:65534
EXPOSE 8000
ENTRYPOINT ["tonfall"]
CMD ["serve", "gateway", "--public"]
