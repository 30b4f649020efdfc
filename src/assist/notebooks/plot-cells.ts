/** Python that draws. It reads `rows`, `run`, `client` or `plots`, which earlier cells define. */

export const COLUMN_SUMMARY = `pd.DataFrame({"type": rows.dtypes.astype(str), "missing": rows.isna().mean()})`;

export const DISTRIBUTIONS = `shown = rows.columns[:24]
figure, axes = plt.subplots(-(-len(shown) // 4), 4, figsize=(14, 0.7 * len(shown) + 2.5), squeeze=False)
for axis, name in zip(axes.flat, shown):
    values = rows[name].dropna()
    if pd.api.types.infer_dtype(values) in ("integer", "floating", "decimal"):
        numbers = values.astype(float)
        numbers = numbers[numbers.abs() < float("inf")]
        # Long ids lie too close together to be divided into bins.
        start = numbers.min() if numbers.abs().min() > 1e12 else 0
        axis.hist(numbers - start, bins=30)
        axis.set_xlabel(f"above {start:.0f}" if start else "")
    elif pd.api.types.infer_dtype(values) in ("date", "datetime", "datetime64"):
        axis.hist(values, bins=30)
        axis.tick_params(axis="x", rotation=45)
    else:
        counts = values.map(str).value_counts().head(10)[::-1]
        axis.barh(range(len(counts)), counts, tick_label=[it[:24] for it in counts.index] or None)
    axis.set_title(name)
for axis in axes.flat[len(shown) :]:
    axis.remove()
plt.show()`;

export const MISSING = `missing = rows.isna().mean().nlargest(24)[::-1]
missing = missing[missing > 0]
if len(missing) > 0:
    missing.plot.barh(title="Share of missing values", figsize=(7, 0.25 * len(missing) + 1.5))
    plt.show()`;

export const CURVES = `curves = {key: client.get_metric_history(run.info.run_id, key) for key in list(run.data.metrics)[:40]}
for key, points in curves.items():
    if len(points) > 1:
        curve = pd.Series({point.step: point.value for point in points}).sort_index()
        curve.plot(title=key, xlabel="step", figsize=(6, 3))
        plt.show()`;

export const METRIC_BARS = `if run.data.metrics:
    metrics = pd.Series(run.data.metrics).replace([float("inf"), float("-inf")], float("nan"))
    metrics.head(40).plot.barh(title="Metrics")
    plt.show()`;

export const REGRESSION = `figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.5))
left.scatter("actual", "predicted", data=plots["predicted_vs_actual"], s=8, alpha=0.4)
left.axline((min(plots["predicted_vs_actual"]["actual"]),) * 2, slope=1, color="grey", linestyle="--")
left.set(title="Predicted against actual", xlabel="actual", ylabel="predicted")
right.stairs(plots["residuals"]["counts"], plots["residuals"]["edges"], fill=True)
right.set(title="Residuals", xlabel="actual less predicted", ylabel="rows")
plt.show()`;

export const CLASSIFICATION = `figure, ((roc, ks), (calibration, confusion)) = plt.subplots(2, 2, figsize=(11, 9))
for curve in plots["curves"]:
    points = pd.DataFrame(curve["points"], dtype=float)
    roc.plot(points.fpr, points.tpr, label=f"{curve['class']}: AUC {curve['auc']:.3f}")
    ks.plot(points.threshold, points.tpr - points.fpr, label=f"{curve['class']}: KS {curve['ks']:.3f}")
roc.set(title="ROC", xlabel="false positive rate", ylabel="true positive rate")
ks.set(title="KS", xlabel="threshold", ylabel="true less false positive rate")
roc.legend()
ks.legend()

calibration.plot("predicted", "observed", "o-", data=pd.DataFrame(plots["calibration"]))
calibration.set(title="Calibration", xlabel="predicted", ylabel="observed")
for axis in (roc, calibration):
    axis.plot([0, 1], [0, 1], color="grey", linestyle="--")

confusion.imshow(plots["confusion"], cmap="Blues", alpha=0.6)
confusion.set_xticks(range(len(plots["classes"])), plots["classes"])
confusion.set_yticks(range(len(plots["classes"])), plots["classes"])
confusion.set(title="Confusion", xlabel="predicted", ylabel="actual")
for actual, counts in enumerate(plots["confusion"]):
    for predicted, count in enumerate(counts):
        confusion.text(predicted, actual, count, ha="center", va="center")
plt.show()`;

export const IMPORTANCE = `importance = pd.Series({it["name"]: it["importance"] for it in plots["importance"][:20]})
if len(importance) > 0:
    importance[::-1].plot.barh(title="Importance")
    plt.show()

for column in plots["segments"][:4]:
    errors = pd.Series({it["label"]: it["error"] for it in column["segments"]}, dtype=float)
    errors.plot.bar(title=f"Error by {column['column']}", figsize=(7, 3.5))
    plt.show()`;
