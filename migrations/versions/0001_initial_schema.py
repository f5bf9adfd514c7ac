"""Initial schema."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "alert_delivery",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("batch", sa.Uuid(), nullable=False),
        sa.Column("destination", sa.String(32), nullable=False),
        sa.Column("message", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("attempts", sa.BigInteger(), nullable=False),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("next_attempt_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("sent_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("alert_delivery_batch_idx", "alert_delivery", ["batch"])
    op.create_index("alert_delivery_created_at_idx", "alert_delivery", ["created_at"])
    op.create_index("alert_delivery_destination_state_idx", "alert_delivery", ["destination", "state"])
    op.create_table(
        "alias",
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("scope", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("short", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("part", "scope", "code"),
        sa.UniqueConstraint("part", "scope", "short", name="alias_part_scope_short_key"),
    )
    op.create_table(
        "event",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("merged_into_id", sa.BigInteger(), nullable=True),
        sa.Column("event_type", sa.Text(), nullable=True),
        sa.Column("description", sa.Text(), nullable=True),
        sa.Column("source_id", sa.Text(), nullable=True),
        sa.Column("simulated", sa.Boolean(), nullable=False),
        sa.Column("updated_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False),
        sa.Column("digests", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("xml", sa.Text(), nullable=True),
        sa.Column("readings_xml", sa.Text(), nullable=True),
        sa.Column("preferred_origin_id", sa.BigInteger(), nullable=True),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("time", sa.DateTime(timezone=True), nullable=False),
        sa.Column("latitude", sa.Double(), nullable=False),
        sa.Column("longitude", sa.Double(), nullable=False),
        sa.Column("depth_km", sa.Double(), nullable=True),
        sa.Column("magnitude", sa.Double(), nullable=True),
        sa.Column("magnitude_type", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["merged_into_id"], ["event.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("event_source_id_idx", "event", ["source_id"])
    op.create_index("event_time_id_idx", "event", ["time", "id"])
    op.create_table(
        "feed",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("credentials", sa.Text(), nullable=True),
        sa.Column("patterns", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("every_s", sa.Double(), nullable=True),
        sa.Column("with_events", sa.Boolean(), nullable=False),
        sa.Column("added_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False),
        sa.Column("paused_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("reported_state", sa.String(32), nullable=False),
        sa.Column(
            "reported_since", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False
        ),
        sa.Column("alive_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("error_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("pulled_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("newest_sample", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("name", name="feed_name_key"),
    )
    op.create_table(
        "job",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("stage", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("start", sa.DateTime(timezone=True), nullable=True),
        sa.Column("end", sa.DateTime(timezone=True), nullable=True),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("stale", sa.Boolean(), nullable=False),
        sa.Column("attempts", sa.BigInteger(), nullable=False),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column(
            "requested_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False
        ),
        sa.Column("queued_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint(
            "stage",
            "subject",
            "start",
            name="job_stage_subject_start_key",
            postgresql_nulls_not_distinct=True,
        ),
    )
    op.create_index(
        "job_state_stage_start_idx",
        "job",
        ["state", "stage", "start"],
        postgresql_where=sa.text("state <> 'done'"),
    )
    op.create_table(
        "network_epoch",
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=True),
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("start", sa.DateTime(timezone=True), nullable=True),
        sa.Column("end", sa.DateTime(timezone=True), nullable=True),
        sa.Column("xml", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint(
            "code", "start", name="network_epoch_code_start_key", postgresql_nulls_not_distinct=True
        ),
    )
    op.create_table(
        "sensor_array",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("patterns", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("delays_s", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("name", name="sensor_array_name_key"),
    )
    op.create_table(
        "stage_recipe",
        sa.Column("stage", sa.Text(), nullable=False),
        sa.Column("recipe", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.PrimaryKeyConstraint("stage"),
    )
    op.create_table(
        "station",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("network", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("latitude", sa.Double(), nullable=True),
        sa.Column("longitude", sa.Double(), nullable=True),
        sa.Column("elevation_m", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("network", "code", name="station_network_code_key"),
    )
    op.create_index("station_code_idx", "station", ["code"])
    op.create_table(
        "alert",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("station_id", sa.BigInteger(), nullable=True),
        sa.Column("simulated", sa.Boolean(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("since", sa.DateTime(timezone=True), nullable=False),
        sa.Column("opened_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("closed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("acknowledged_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("acknowledged_by", sa.Text(), nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column("historical", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["station_id"], ["station.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("alert_kind_subject_idx", "alert", ["kind", "subject"])
    op.create_index("alert_state_idx", "alert", ["state"])
    op.create_table(
        "array_hour",
        sa.Column("array_id", sa.BigInteger(), nullable=False),
        sa.Column("start", sa.DateTime(timezone=True), nullable=False),
        sa.Column("infrasound", sa.Boolean(), nullable=False),
        sa.Column("used", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("left_out", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("no_direction_because", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["array_id"], ["sensor_array.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("array_id", "start", "infrasound"),
    )
    op.create_table(
        "channel",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("station_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["station_id"], ["station.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("name", name="channel_name_key"),
    )
    op.create_index("channel_station_id_idx", "channel", ["station_id"])
    op.create_table(
        "feed_file",
        sa.Column("feed_id", sa.BigInteger(), nullable=False),
        sa.Column("raw_path", sa.LargeBinary(), nullable=False),
        sa.Column("size_bytes", sa.BigInteger(), nullable=False),
        sa.Column("changed_ns", sa.BigInteger(), nullable=False),
        sa.Column("outcome", sa.String(32), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("crashes", sa.BigInteger(), nullable=False),
        sa.Column("may_name_others", sa.Boolean(), nullable=False),
        sa.Column("read_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False),
        sa.ForeignKeyConstraint(["feed_id"], ["feed.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("feed_id", "raw_path"),
    )
    op.create_table(
        "feed_station",
        sa.Column("feed_id", sa.BigInteger(), nullable=False),
        sa.Column("network", sa.Text(), nullable=False),
        sa.Column("station", sa.Text(), nullable=False),
        sa.Column(
            "subscribed_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False
        ),
        sa.Column("sequence", sa.BigInteger(), nullable=True),
        sa.Column("newest_sample", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["feed_id"], ["feed.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("feed_id", "network", "station"),
    )
    op.create_table(
        "origin",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("event_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("time", sa.DateTime(timezone=True), nullable=False),
        sa.Column("latitude", sa.Double(), nullable=False),
        sa.Column("longitude", sa.Double(), nullable=False),
        sa.Column("depth_km", sa.Double(), nullable=True),
        sa.Column("depth_fixed", sa.Boolean(), nullable=False),
        sa.Column("time_error_s", sa.Double(), nullable=True),
        sa.Column("depth_error_km", sa.Double(), nullable=True),
        sa.Column("ellipse_major_km", sa.Double(), nullable=True),
        sa.Column("ellipse_minor_km", sa.Double(), nullable=True),
        sa.Column("ellipse_azimuth_deg", sa.Double(), nullable=True),
        sa.Column("ellipse_confidence_percent", sa.Double(), nullable=True),
        sa.Column("rms_s", sa.Double(), nullable=True),
        sa.Column("gap_deg", sa.Double(), nullable=True),
        sa.Column("phase_count", sa.BigInteger(), nullable=True),
        sa.Column("station_count", sa.BigInteger(), nullable=True),
        sa.Column("evaluation_mode", sa.Text(), nullable=True),
        sa.Column("evaluation_status", sa.Text(), nullable=True),
        sa.Column("no_magnitude_because", sa.Text(), nullable=True),
        sa.Column("recipe", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("author", sa.Text(), nullable=True),
        sa.Column("source_id", sa.Text(), nullable=True),
        sa.Column("xml", sa.Text(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False),
        sa.ForeignKeyConstraint(["event_id"], ["event.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("origin_event_id_idx", "origin", ["event_id"])
    op.create_index("origin_time_idx", "origin", ["time"])
    op.create_table(
        "silence",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("station_id", sa.BigInteger(), nullable=False),
        sa.Column("start", sa.DateTime(timezone=True), nullable=False),
        sa.Column("end", sa.DateTime(timezone=True), nullable=True),
        sa.Column("by", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["station_id"], ["station.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("silence_station_id_idx", "silence", ["station_id"])
    op.create_table(
        "standing_source",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("array_id", sa.BigInteger(), nullable=False),
        sa.Column("back_azimuth_deg", sa.Double(), nullable=False),
        sa.Column("half_width_deg", sa.Double(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("recipe", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.ForeignKeyConstraint(["array_id"], ["sensor_array.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("standing_source_array_id_idx", "standing_source", ["array_id"])
    op.create_table(
        "station_epoch",
        sa.Column("station_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("start", sa.DateTime(timezone=True), nullable=True),
        sa.Column("end", sa.DateTime(timezone=True), nullable=True),
        sa.Column("xml", sa.Text(), nullable=True),
        sa.Column("latitude", sa.Double(), nullable=True),
        sa.Column("longitude", sa.Double(), nullable=True),
        sa.Column("elevation_m", sa.Double(), nullable=True),
        sa.Column("from_header", sa.Boolean(), nullable=False),
        sa.Column("digests", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(["station_id"], ["station.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint(
            "station_id",
            "start",
            "from_header",
            name="station_epoch_station_id_start_from_header_key",
            postgresql_nulls_not_distinct=True,
        ),
    )
    op.create_table(
        "alert_cause",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("alert_id", sa.BigInteger(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("sentence", sa.Text(), nullable=False),
        sa.Column("start", sa.DateTime(timezone=True), nullable=False),
        sa.Column("last_seen", sa.DateTime(timezone=True), nullable=False),
        sa.Column("cleared_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["alert_id"], ["alert.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("alert_cause_alert_id_idx", "alert_cause", ["alert_id"])
    op.create_table(
        "alert_notice",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("alert_id", sa.BigInteger(), nullable=False),
        sa.Column("change", sa.String(32), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("batch", sa.Uuid(), nullable=True),
        sa.ForeignKeyConstraint(["alert_id"], ["alert.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("alert_notice_alert_id_idx", "alert_notice", ["alert_id"])
    op.create_index(
        "alert_notice_waiting_idx",
        "alert_notice",
        ["alert_id"],
        unique=True,
        postgresql_where=sa.text("batch IS NULL"),
    )
    op.create_table(
        "channel_day",
        sa.Column("channel_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("availability_percent", sa.Double(), nullable=False),
        sa.Column("gaps", sa.BigInteger(), nullable=False),
        sa.Column("overlaps", sa.BigInteger(), nullable=False),
        sa.Column("latency_s", sa.Double(), nullable=True),
        sa.Column("status", sa.String(32), nullable=False),
        sa.Column("reasons", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("segments", sa.BigInteger(), nullable=False),
        sa.Column("no_spectra_because", sa.Text(), nullable=True),
        sa.Column("departure_db", sa.LargeBinary(), nullable=True),
        sa.Column("recipe", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(["channel_id"], ["channel.id"]),
        sa.PrimaryKeyConstraint("channel_id", "day"),
    )
    op.create_index("channel_day_day_idx", "channel_day", ["day"])
    op.create_table(
        "channel_epoch",
        sa.Column("channel_id", sa.BigInteger(), nullable=False),
        sa.Column("depth_m", sa.Double(), nullable=True),
        sa.Column("azimuth_deg", sa.Double(), nullable=True),
        sa.Column("dip_deg", sa.Double(), nullable=True),
        sa.Column("rate_hz", sa.Double(), nullable=True),
        sa.Column("sensor", sa.Text(), nullable=True),
        sa.Column("response_detail", sa.BigInteger(), nullable=False),
        sa.Column("response_xml", sa.Text(), nullable=True),
        sa.Column("quantity", sa.String(32), nullable=True),
        sa.Column("response_table", sa.LargeBinary(), nullable=True),
        sa.Column("unusable_because", sa.Text(), nullable=True),
        sa.Column("warnings", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("start", sa.DateTime(timezone=True), nullable=True),
        sa.Column("end", sa.DateTime(timezone=True), nullable=True),
        sa.Column("xml", sa.Text(), nullable=True),
        sa.Column("latitude", sa.Double(), nullable=True),
        sa.Column("longitude", sa.Double(), nullable=True),
        sa.Column("elevation_m", sa.Double(), nullable=True),
        sa.Column("from_header", sa.Boolean(), nullable=False),
        sa.Column("digests", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(["channel_id"], ["channel.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint(
            "channel_id",
            "start",
            "from_header",
            name="channel_epoch_channel_id_start_from_header_key",
            postgresql_nulls_not_distinct=True,
        ),
    )
    op.create_table(
        "day_file",
        sa.Column("channel_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("size_bytes", sa.BigInteger(), nullable=False),
        sa.Column("conflicts", sa.BigInteger(), nullable=False),
        sa.Column("conflict_s", sa.Double(), nullable=False),
        sa.Column("written_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False),
        sa.Column("latency_s", sa.Double(), nullable=True),
        sa.Column("delay_s", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["channel_id"], ["channel.id"]),
        sa.PrimaryKeyConstraint("channel_id", "day"),
    )
    op.create_index("day_file_day_idx", "day_file", ["day"])
    op.create_table(
        "day_metrics",
        sa.Column("channel_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("offset_counts", sa.Double(), nullable=True),
        sa.Column("rms_counts", sa.Double(), nullable=True),
        sa.Column("spikes", sa.BigInteger(), nullable=False),
        sa.Column("clipped_samples", sa.BigInteger(), nullable=False),
        sa.Column("flat_percent", sa.Double(), nullable=False),
        sa.Column("timing_quality_percent", sa.Double(), nullable=True),
        sa.Column("below_low_noise_percent", sa.Double(), nullable=True),
        sa.Column("above_high_noise_percent", sa.Double(), nullable=True),
        sa.Column("no_spectra_because", sa.Text(), nullable=True),
        sa.Column("flat_s", sa.LargeBinary(), nullable=False),
        sa.Column("clipped_s", sa.LargeBinary(), nullable=False),
        sa.Column("recipe", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(["channel_id"], ["channel.id"]),
        sa.PrimaryKeyConstraint("channel_id", "day"),
    )
    op.create_table(
        "day_spectra",
        sa.Column("channel_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("quantity", sa.String(32), nullable=False),
        sa.Column("start_s", sa.LargeBinary(), nullable=False),
        sa.Column("level_db", sa.LargeBinary(), nullable=False),
        sa.Column("peak_db", sa.LargeBinary(), nullable=False),
        sa.Column("featureless", sa.LargeBinary(), nullable=False),
        sa.Column("swell_start_s", sa.LargeBinary(), nullable=False),
        sa.Column("swell_phase", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["channel_id"], ["channel.id"]),
        sa.PrimaryKeyConstraint("channel_id", "day"),
    )
    op.create_table(
        "detection",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("station_id", sa.BigInteger(), nullable=False),
        sa.Column("location", sa.Text(), nullable=True),
        sa.Column("channel", sa.Text(), nullable=True),
        sa.Column("method", sa.String(32), nullable=False),
        sa.Column("time", sa.DateTime(timezone=True), nullable=False),
        sa.Column("end_time", sa.DateTime(timezone=True), nullable=True),
        sa.Column("time_error_s", sa.Double(), nullable=True),
        sa.Column("phase", sa.Text(), nullable=True),
        sa.Column("snr", sa.Double(), nullable=True),
        sa.Column("back_azimuth_deg", sa.Double(), nullable=True),
        sa.Column("back_azimuth_error_deg", sa.Double(), nullable=True),
        sa.Column("slowness_s_km", sa.Double(), nullable=True),
        sa.Column("slowness_error_s_km", sa.Double(), nullable=True),
        sa.Column("no_direction_because", sa.Text(), nullable=True),
        sa.Column("incidence_deg", sa.Double(), nullable=True),
        sa.Column("rectilinearity", sa.Double(), nullable=True),
        sa.Column("low_hz", sa.Double(), nullable=True),
        sa.Column("high_hz", sa.Double(), nullable=True),
        sa.Column("amplitude_nm", sa.Double(), nullable=True),
        sa.Column("amplitude_pa", sa.Double(), nullable=True),
        sa.Column("period_s", sa.Double(), nullable=True),
        sa.Column("superseded", sa.Boolean(), nullable=False),
        sa.Column("recipe", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("array_id", sa.BigInteger(), nullable=True),
        sa.Column("elements", sa.BigInteger(), nullable=True),
        sa.Column("f_statistic", sa.Double(), nullable=True),
        sa.Column("correlation", sa.Double(), nullable=True),
        sa.Column("consistency_s", sa.Double(), nullable=True),
        sa.Column("pixels", sa.LargeBinary(), nullable=True),
        sa.Column("standing_source_id", sa.BigInteger(), nullable=True),
        sa.Column("polarity", sa.Text(), nullable=True),
        sa.Column("onset", sa.Text(), nullable=True),
        sa.Column("evaluation_mode", sa.Text(), nullable=True),
        sa.Column("evaluation_status", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=True),
        sa.Column("source_id", sa.Text(), nullable=True),
        sa.Column("digest", sa.Text(), nullable=True),
        sa.Column("event_id", sa.BigInteger(), nullable=True),
        sa.Column("xml", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["array_id"], ["sensor_array.id"], ondelete="SET NULL"),
        sa.ForeignKeyConstraint(["event_id"], ["event.id"]),
        sa.ForeignKeyConstraint(["standing_source_id"], ["standing_source.id"], ondelete="SET NULL"),
        sa.ForeignKeyConstraint(["station_id"], ["station.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("digest", name="detection_digest_key"),
    )
    op.create_index(
        "detection_array_id_time_idx",
        "detection",
        ["array_id", "time"],
        postgresql_where=sa.text("array_id is not null"),
    )
    op.create_index("detection_event_id_idx", "detection", ["event_id"])
    op.create_index(
        "detection_standing_source_id_time_idx",
        "detection",
        ["standing_source_id", "time"],
        postgresql_where=sa.text("standing_source_id is not null"),
    )
    op.create_index("detection_station_id_time_idx", "detection", ["station_id", "time"])
    op.create_index("detection_time_id_idx", "detection", ["time", "id"])
    op.create_table(
        "magnitude",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("origin_id", sa.BigInteger(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("uncertainty", sa.Double(), nullable=True),
        sa.Column("station_count", sa.BigInteger(), nullable=True),
        sa.Column("recipe", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("author", sa.Text(), nullable=True),
        sa.Column("source_id", sa.Text(), nullable=True),
        sa.Column("rank", sa.BigInteger(), server_default="0", nullable=False),
        sa.Column("xml", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["origin_id"], ["origin.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("magnitude_origin_id_idx", "magnitude", ["origin_id"])
    op.create_table(
        "noise_model",
        sa.Column("channel_id", sa.BigInteger(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("part", sa.String(32), nullable=False),
        sa.Column("is_current", sa.Boolean(), nullable=False),
        sa.Column("week", sa.Date(), nullable=False),
        sa.Column("instrument", sa.Text(), nullable=False),
        sa.Column("pinned", sa.Boolean(), nullable=False),
        sa.Column("quantity", sa.String(32), nullable=False),
        sa.Column("segments", sa.BigInteger(), nullable=False),
        sa.Column("start", sa.DateTime(timezone=True), nullable=False),
        sa.Column("end", sa.DateTime(timezone=True), nullable=False),
        sa.Column("period_s", sa.LargeBinary(), nullable=False),
        sa.Column("median_db", sa.LargeBinary(), nullable=False),
        sa.Column("p15_db", sa.LargeBinary(), nullable=False),
        sa.Column("p85_db", sa.LargeBinary(), nullable=False),
        sa.Column("counts", sa.LargeBinary(), nullable=False),
        sa.Column("peak_counts", sa.LargeBinary(), nullable=False),
        sa.Column("recipe", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(["channel_id"], ["channel.id"]),
        sa.PrimaryKeyConstraint("channel_id", "version", "part"),
    )
    op.create_index(
        "noise_model_channel_id_part_idx",
        "noise_model",
        ["channel_id", "part"],
        postgresql_where=sa.text("is_current"),
    )
    op.create_table(
        "noise_pin",
        sa.Column("channel_id", sa.BigInteger(), nullable=False),
        sa.Column("start", sa.DateTime(timezone=True), nullable=False),
        sa.Column("end", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["channel_id"], ["channel.id"]),
        sa.PrimaryKeyConstraint("channel_id"),
    )
    op.create_table(
        "noise_restart",
        sa.Column("channel_id", sa.BigInteger(), nullable=False),
        sa.Column("time", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["channel_id"], ["channel.id"]),
        sa.PrimaryKeyConstraint("channel_id", "time"),
    )
    op.create_table(
        "run",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("channel_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("start", sa.DateTime(timezone=True), nullable=False),
        sa.Column("end", sa.DateTime(timezone=True), nullable=False),
        sa.Column("rate_hz", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["channel_id"], ["channel.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("run_channel_id_start_idx", "run", ["channel_id", "start"])
    op.create_table(
        "arrival",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("origin_id", sa.BigInteger(), nullable=False),
        sa.Column("detection_id", sa.BigInteger(), nullable=False),
        sa.Column("phase", sa.Text(), nullable=False),
        sa.Column("residual_s", sa.Double(), nullable=True),
        sa.Column("distance_deg", sa.Double(), nullable=True),
        sa.Column("azimuth_deg", sa.Double(), nullable=True),
        sa.Column("weight", sa.Double(), nullable=True),
        sa.Column("source_id", sa.Text(), nullable=True),
        sa.Column("xml", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["detection_id"], ["detection.id"]),
        sa.ForeignKeyConstraint(["origin_id"], ["origin.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("arrival_detection_id_idx", "arrival", ["detection_id"])
    op.create_index("arrival_origin_id_idx", "arrival", ["origin_id"])
    op.create_table(
        "fault",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("channel_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("start", sa.DateTime(timezone=True), nullable=False),
        sa.Column("end", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ongoing", sa.Boolean(), nullable=False),
        sa.Column("evidence", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("sentence", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["channel_id", "day"], ["channel_day.channel_id", "channel_day.day"], ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("fault_channel_id_day_idx", "fault", ["channel_id", "day"])
    op.create_table(
        "station_magnitude",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("magnitude_id", sa.BigInteger(), nullable=False),
        sa.Column("station_id", sa.BigInteger(), nullable=False),
        sa.Column("location", sa.Text(), nullable=True),
        sa.Column("channel", sa.Text(), nullable=True),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("amplitude_nm", sa.Double(), nullable=True),
        sa.Column("period_s", sa.Double(), nullable=True),
        sa.Column("unused_because", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["magnitude_id"], ["magnitude.id"]),
        sa.ForeignKeyConstraint(["station_id"], ["station.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("station_magnitude_magnitude_id_idx", "station_magnitude", ["magnitude_id"])
    op.create_foreign_key(
        "event_preferred_origin_id_fkey", "event", "origin", ["preferred_origin_id"], ["id"]
    )
