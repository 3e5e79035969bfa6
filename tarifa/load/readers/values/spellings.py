"""Headers and codes in any case, accents and spacing, in English and Spanish."""

# english: all, as these are names to recognise in files

import re
import unicodedata
from functools import lru_cache

_FILLERS = {"de", "del", "la", "el", "en", "of", "the"}


def spelling(text: str) -> str:
    """Lower-case words with no accents or punctuation."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """What two spellings of one name share: "Fecha de Emisión" and FechaEmision, for instance."""
    words = spelling(re.sub(r"(?<=[a-záéíóú])(?=[A-Z])", " ", text)).split()
    return "".join([word for word in words if word not in _FILLERS] or words)


def _table(**names: str) -> dict[str, str]:
    return {key(n): meant for meant, others in names.items() for n in (meant, *others.split(","))}


HEADERS = _table(
    policy_id=(
        "policy,policy number,policy no,poliza,no poliza,n poliza,num poliza,numero poliza,id "
        "poliza,poliza id"
    ),
    issue_date="date issue,fecha emision,f emision,emision,inicio vigencia,fecha inicio vigencia",
    plan="plan code,clave plan,codigo plan",
    issue_age="age at issue,entry age,edad emision,edad a emision,edad contratacion,edad entrada",
    birth_date="date birth,dob,fecha nacimiento,f nacimiento,nacimiento",
    sex="gender,sexo,genero",
    smoker="smoker status,smoking,fumador,fuma,tabaquismo,habito",
    sum_assured="sum insured,face amount,suma asegurada,sa,nueva suma asegurada",
    annual_premium="prima anual,prima anualizada,prima tarifa anual",
    frequency="premium frequency,frecuencia,frecuencia pago,forma pago,periodicidad",
    currency="moneda,divisa",
    paid_to="paid to date,pagado hasta,pagada hasta,fecha pagado hasta",
    base_policy_id="base policy,poliza base,poliza basica",
    status="estatus,situacion,estado poliza,estatus poliza",
    exit_date="termination date,fecha salida,fecha baja,fecha terminacion",
    date="movement date,effective date,fecha,fecha movimiento,fecha efectiva",
    movement="movement type,movimiento,tipo movimiento",
    reported_date="report date,fecha reporte,fecha aviso",
    expiry_date="fecha expiracion,fin prorroga,fecha fin prorroga",
    occurred=(
        "occurrence date,loss date,ocurrido,ocurrencia,fecha ocurrencia,fecha ocurrido,fecha "
        "siniestro"
    ),
    reported="reportado,reporte",
    amount="monto,importe",
    year="ano,anio,ejercicio",
    cost_center="cost centre,centro costo,centro costos",
    asset_class="clase activo,tipo activo",
    opening_assets="activos iniciales,activo inicial,saldo inicial",
    closing_assets="activos finales,activo final,saldo final",
    net_income="ingreso neto,ingresos netos,producto neto,productos financieros",
    item="concepto,rubro",
    age="edad",
    premium="prima,primas,premiums,tarifa,earned premium,prima devengada",
    term="plazo,tenor",
    rate="tasa,spot rate",
    policy_year="duration,duracion,ano poliza",
    origin="origen,origin period,accident year,periodo origen,ano origen,ano ocurrencia",
    development="dev,lag,development period,desarrollo,periodo desarrollo",
    value="valor",
)

STAND_INS = {
    "policy_id": ("id",),
    "plan": ("product", "producto"),
    "issue_age": ("age",),
    "annual_premium": ("premium",),
    "status": ("estado",),
    "reported": ("reported_date",),
    "reported_date": ("reported",),
    "amount": ("gasto", "gastos", "value", "siniestros"),
    "origin": ("year", "occurred", "period", "periodo", "date"),
    "age": ("x", "issue_age"),
}
"""Names taken for a column that has no better one."""

MORE_HEADERS = _table(
    extract_date="as of,valuation date,fecha corte,fecha valuacion,corte",
    certificate="certificado,no certificado,num certificado,numero certificado",
    cover="cobertura,cve cobertura,clave cobertura,cover code",
    plan="cve plan",
    term="plazo seguro,policy term,temporalidad",
    premium_term="plazo pago,plazo pagos,plazo primas,premium paying term",
    instalment="installment,modal premium,prima fraccionada,prima recibo",
    extra_mortality="extramortalidad,sobremortalidad",
    policy_fee="derecho poliza,derechos poliza",
    ceded_sum="sa cedida,suma cedida,suma asegurada cedida",
    expiry_date="fin vigencia,fecha fin vigencia",
    date="fecha efecto",
    reported_date="fecha captura",
    claim_id="claim,claim number,no siniestro,num siniestro,numero siniestro",
    amount="monto reclamado,amount claimed",
    claim_status="estatus siniestro",
    paid="monto pagado,amount paid",
    paid_date="payment date,fecha pago",
    due_date="due,fecha exigible,fecha exigibilidad",
    outstanding="reserva pendiente,saldo pendiente",
    month="mes,periodo,period,periodo contable",
    account="cuenta,cta,cuenta contable,no cuenta,num cuenta,numero cuenta,account number",
    debit="debits,cargo,cargos,debe",
    credit="credits,abono,abonos,haber",
    income="investment income,ingresos,productos,rendimientos",
    costs="investment costs,investment expenses,gastos inversion,gastos inversiones",
    opening_assets="opening,opening balance",
    closing_assets="closing,closing balance",
)
MORE_STAND_INS = {
    "claim_status": ("status",),
    "income": ("net_income",),
    "item": ("tipo", "type"),
    "due_date": ("fechavencimiento", "vencimiento"),
}
"""These two hold only in a file that the settings point to. A company's other files may have
such a column already, and must go on being read as they were."""

DOUBTFUL = {("issue_age", "age"), ("annual_premium", "premium")}
"""Stand-ins that could as well be today's age, or one instalment."""

_EXITS = {
    "death": (
        "died,dead,deceased,muerte,siniestro,siniestrada,fallecimiento,fallecido,fallecida,"
        "defuncion,baja por siniestro"
    ),
    "lapse": "lapsed,caducidad,caducada,caducado,caduca,cancelacion por falta pago",
    "surrender": "surrendered,rescate,rescatada,rescatado",
    "cancelled": "canceled,cancellation,cancelacion,cancelada,cancelado,cancelacion a peticion",
    "not_taken": "no tomada,no tomado",
    "maturity": "matured,vencimiento,vencida,vencido",
    "expiry": "expired,expiracion,expirada,expirado",
    "paid_up": "saldado,saldada,seguro saldado,conversion a saldado",
    "extended_term": "prorrogado,prorrogada,seguro prorrogado",
    "rider_cancelled": "rider canceled,cancelacion beneficio,beneficio cancelado",
}
CODES = {
    "sex": _table(
        M="male,man,masculino,masc,hombre,hombres,h,varon",
        F="female,woman,femenino,fem,mujer,mujeres",
    ),
    "smoker": _table(
        yes="y,true,1,si,s,smoker,fumador,fumadora,verdadero",
        no="n,false,0,ns,nf,nonsmoker,no fumador,no fumadora,falso",
    ),
    "status": _table(active="in force,vigente,vigor,activa,activo", **_EXITS),
    "movement": _table(
        issue="issued,emision",
        renewal="renewed,renovacion,renovada",
        reinstatement="reinstated,rehabilitacion,rehabilitada",
        sum_change="cambio suma,cambio suma asegurada",
        plan_change="cambio plan",
        correction="correccion",
        **_EXITS,
    ),
    "frequency": _table(
        **{
            "1": "single,annual,annually,yearly,anual,unica,unico,prima unica,pago unico",
            "2": "half yearly,semiannual,semestral",
            "3": "cuatrimestral",
            "4": "quarterly,trimestral",
            "6": "bimestral",
            "12": "monthly,mensual",
            "24": "fortnightly,semimonthly,quincenal",
            "26": "biweekly,catorcenal",
            "52": "weekly,semanal",
        }
    ),
    "currency": _table(
        MXN="mn,mxp,moneda nacional,pesos,peso", USD="dolar,dolares,dlls,dls", UDI="udis"
    ),
    "cover": _table(basic="bas,base,basica,basico,cobertura basica,fallecimiento"),
    "claim_status": _table(
        paid="settled,pagado,pagada,liquidado",
        pending="open,outstanding,pendiente,abierto,tramite",
        rejected="declined,denied,rechazado,rechazada,improcedente",
    ),
    "item": _table(
        premiums="premium,primas",
        commissions="commission,comisiones",
        claims="siniestros",
        surrenders="surrender,rescates,rescate,rescate total,rescate parcial",
        maturities="maturity,vencimientos,vencimiento,dotal vencido,dotales vencidos",
    ),
}
