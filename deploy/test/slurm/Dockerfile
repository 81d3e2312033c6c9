# A one-node Slurm.
FROM melt-test/debian
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends munge slurm-client slurmctld slurmd \
    && useradd --create-home researcher
COPY slurm.conf /etc/slurm/
CMD service munge start && slurmctld && exec slurmd -D
